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

// findMoves takes out the fields that have gone into a new object, or come out of one that is gone.
func findMoves(old, now *shape, gone, fresh map[string]*shape) []renaming {
	moves := movesInto(gone, fresh, now)
	for _, move := range movesInto(fresh, gone, old) {
		moves = append(moves, renaming{move.now, move.old})
	}
	return moves
}

// movesInto pairs single values with the fields of objects that only one side has.
func movesInto(values, objects map[string]*shape, parent *shape) (moves []renaming) {
	for _, name := range unionOf(objects, nil) {
		inner, flat := map[string]*shape{}, map[string]*shape{}
		for key, f := range parent.fields[name].fields {
			inner[key] = f.shape
		}
		for key, s := range values {
			if s.fields == nil {
				flat[key] = s
			}
		}
		for _, pair := range pairUp(flat, inner) {
			delete(values, pair.old)
			delete(objects, name)
			moves = append(moves, renaming{pair.old, name + "." + pair.now})
		}
	}
	return moves
}
