// Package suggest finds the name that a mistyped one was likely meant to be.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxLength bounds the work: nothing longer is a slip of the hand.
const maxLength = 200

// Closest returns the known name most like word, and whether any is close enough to be worth offering.
// Case and the choice among "_", "-", "." and " " do not count. A name is close if it is a few slips
// away, or if one of the two is the other with whole words added at one end.
func Closest(word string, known []string) (string, bool) {
	if word == "" || len(word) > maxLength {
		return "", false
	}
	w := normalize(word)
	best, bestScore := "", maxLength
	for _, name := range known {
		n := normalize(name)
		allowed := min(max(len(w), len(n))/3, 3)
		score := distance(w, n)
		if score > allowed {
			if !extends(w, n) && !extends(n, w) {
				continue
			}
			score += 3 // after every slip
		}
		if score < bestScore {
			best, bestScore = name, score
		}
	}
	return best, best != ""
}

// Hint returns `; did you mean "name"?` to end an error message with, or "" if no name is close.
func Hint(word string, known []string) string {
	if name, ok := Closest(word, known); ok {
		return fmt.Sprintf("; did you mean %q?", name)
	}
	return ""
}

var separators = strings.NewReplacer("-", "_", ".", "_", " ", "_")

func normalize(s string) string { return strings.Trim(separators.Replace(strings.ToLower(s)), "_") }

func extends(long, short string) bool {
	return strings.HasPrefix(long, short+"_") || strings.HasSuffix(long, "_"+short)
}

// distance is the edit distance, but letters that are only out of order count as one slip.
func distance(a, b string) int {
	edits := levenshtein.ComputeDistance(a, b)
	if slices.Equal(slices.Sorted(slices.Values([]byte(a))), slices.Sorted(slices.Values([]byte(b)))) {
		return min(edits, 1)
	}
	return edits
}
