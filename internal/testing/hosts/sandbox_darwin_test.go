package hosts

var sandboxes []sandbox
