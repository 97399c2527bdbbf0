//go:build ros

package node

import (
	"hash/maphash"
	"strings"
	"testing"
)

func TestALatchingPublishersMessagesAreTakenOnceAndInOrder(t *testing.T) {
	// A small letter comes by the live subscription, and its capital by the latched one.
	for arrivals, want := range map[string]string{
		"aAbB": "ab", "AaBb": "ab", "abAB": "ab", "aaa": "aaa", "aAaA": "aa",
		"AbBaA":  "aba",   // history, a change, and the first again
		"bcABC":  "bcabc", // history comes after what followed it
		"xaAxbB": "xaxb",  // x is from a volatile publisher
	} {
		twins, got := twins{seed: maphash.MakeSeed()}, ""
		for _, letter := range arrivals {
			if text := strings.ToLower(string(letter)); twins.isNew([]byte(text), letter < 'a') {
				got += text
			}
		}
		if got != want {
			t.Errorf("of %s it took %s, want %s", arrivals, got, want)
		}
	}
}
