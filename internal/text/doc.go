// Package text reads signals as people and programs write them, and as the decoders of
// config files pass them on. The grammar is in docs/text.md.
package text
