// Package api_test tests the rules of the API, with a file for each of the library's.
package api_test

import kt "github.com/go-sigmask/sigmask/internal/testing/kit"

var (
	highest, rtMin, rtMax, private = kt.Highest, kt.RTMin, kt.RTMax, kt.Private
	numbered, randomSet            = kt.Numbered, kt.RandomSet
)
