package main

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestRealRobotsStayInTubesAboutAsWideAsAFixedMargin(t *testing.T) {
	var all tally
	for _, name := range []string{"tb3-jazzy-mcap", "tb3-jac-251216-154412", "neato-dan-person-follower", "warthog-grass-7-29-14h4s53"} {
		path := filepath.Join("../../../shared/data/drives", name+".csv")
		if _, err := os.Stat(path); err != nil {
			t.Skip("the recorded drives are not there")
		}
		one, err := measure(path, "tube")
		if err != nil {
			t.Fatal(err)
		}
		all.add(one)
	}
	if ratio := math.Exp((all.width - all.margin) / 4); all.good < 4 || 100*all.held < 94*all.windows || ratio > 1.1 {
		t.Errorf("%+v, with tubes %.2f times the margin in hindsight", all, ratio)
	}
}
