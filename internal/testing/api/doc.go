// Package api tests the rules of the API, with one test file for each source file of the root.
package api
