package sources

// The vendor in a subtype's name (RFC 6838 §3).

import (
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// isVendorType reports that a subtype is outside the standards tree.
func isVendorType(subtype string) bool {
	tree, _ := cutWord(subtype)
	isWildcard := strings.Contains(subtype, "*")
	return isTree(tree) && !isWildcard
}

func isTree(word string) bool { return word == "vnd" || word == "prs" || word == "x" }

// vendorOf returns "acme" for vnd.acme.app+json, x-acme-app and vnd.com.acme.
func vendorOf(subtype string) string {
	word, rest := cutWord(subtype)
	for isTree(word) || isTopDomain(word) {
		word, rest = cutWord(rest)
	}
	return word
}

// isTopDomain knows how reversed domain names start, which many vendors share.
func isTopDomain(word string) bool {
	return word == "com" || word == "org" || word == "net" || word == "io"
}

func cutWord(subtype string) (word, rest string) {
	name, _, _ := strings.Cut(subtype, "+")
	end := strings.IndexAny(name, separators)
	if end < 0 {
		return name, ""
	}
	return name[:end], name[end+1:]
}

// owns reports that a subtype is of the same vendor as the template.
func (s *Source) owns(subtype string) bool {
	if s.param != "" {
		_, own, _ := strings.Cut(s.essence, "/")
		return vendorOf(subtype) == vendorOf(own)
	}
	// A version that has lost its separator runs into the vendor's name: vnd.acme2.
	rest, hasStem := strings.CutPrefix(subtype, s.stem())
	rest = strings.TrimLeft(rest, separators)
	isVersioned := hasStem && version.StartsWithDigit(version.TrimV(rest))
	return isVersioned || vendorOf(subtype) == vendorOf(s.before)
}
