//go:build amd64 || arm64

package catch

//go:cgo_import_dynamic libc_write write "libc.so"
