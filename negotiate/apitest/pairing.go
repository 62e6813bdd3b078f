package apitest

// Guessing which field has become which.

import (
	"slices"
	"strings"
)

// A renaming's new name is a path if the field has moved into or out of an object.
type renaming struct{ old, now string }

// pairUp takes the likely renamings out of the fields that are gone and those that are new.
// A shape is nil where it is not known.
func pairUp(gone, fresh map[string]*shape) (pairs []renaming) {
	for {
		var best renaming
		bestScore := 0
		for _, old := range unionOf(gone, nil) {
			for _, now := range unionOf(fresh, nil) {
				if score := likeness(old, now, gone[old], fresh[now], len(gone)+len(fresh) == 2); score > bestScore {
					best, bestScore = renaming{old, now}, score
				}
			}
		}
		if bestScore == 0 {
			return pairs
		}
		delete(gone, best.old)
		delete(fresh, best.now)
		pairs = append(pairs, best)
	}
}

// likeness is 0 for two fields that are not taken to be one.
func likeness(old, now string, before, after *shape, areAlone bool) int {
	const telling = 3 // letters in a row
	common := commonRun(strings.ToLower(old), strings.ToLower(now))
	haveOneType := before == nil || after == nil || slices.Equal(before.types, after.types)
	if common >= telling || haveOneType && areAlone {
		return common + 1
	}
	return 0
}

// commonRun returns the length of the longest text that two names share.
func commonRun(a, b string) (longest int) {
	for start := range len(a) {
		for end := start + longest + 1; end <= len(a) && strings.Contains(b, a[start:end]); end++ {
			longest = end - start
		}
	}
	return longest
}
