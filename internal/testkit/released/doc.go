// Package released holds the tests that keep the promises to users of earlier releases: their programs
// keep working, and their files keep opening.
//
// Each release has a folder in testdata, which that release wrote and which never changes. Its files/
// are what a user might have stored. The rest lists what the release offered: flags,
// JSON keys, messages, parameters, topics and services, and what it read in those files. The tests
// list the same of the present tree, which must offer all of it and may offer more.
//
// testdata/go declares the Go names that a manual has shown, with the types that they take and give.
// It only grows. Any other exported name may change.
package released
