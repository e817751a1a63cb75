// Package child starts a child with a chosen mask and actions. os/exec runs no
// code of ours between fork and exec, so both are set up for the child to
// inherit: the mask from the forking thread, the actions from the process.
package child
