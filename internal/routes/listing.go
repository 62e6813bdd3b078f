package routes

import "fmt"

// ListedPath returns the path for Echo to list and reverse: the claim's own, or
// with the version as a parameter if there are no URLs without it.
func (t *Table) ListedPath(claim *Claim) string {
	if t.engine.ServesBareURLs() {
		return claim.Path
	}
	return t.base + "/" + t.engine.Path.SegmentPattern() + t.below(claim.Path)
}

// UnusedPath returns a wildcard path that no client asks for and no other table
// uses, for an adapter that must add a route to learn or to list something.
func (t *Table) UnusedPath() string { return fmt.Sprintf("/\x01/*%p-", t) }
