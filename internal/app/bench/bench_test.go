package bench_test

import (
	"math"
	"testing"

	"github.com/nrto-go/nrto/internal/app/bench"
)

func TestQuantile(t *testing.T) {
	for share, want := range map[float64]float64{0: 1, 0.5: 3, 1: 10} {
		if got := bench.Quantile([]float64{10, 2, 1, 4}, share); got != want {
			t.Errorf("quantile %g is %g, want %g", share, got, want)
		}
	}
}

func TestTableIsAlignedMarkdown(t *testing.T) {
	table := bench.Table{{"τ", "time"}}
	table.Add(0.05, bench.Duration(0.0012345))
	table.Add("none", bench.Duration(math.NaN()))
	table.Add("long", bench.Duration(1234.4))
	const want = `| τ    |    time |
| ---- | ------: |
| 0.05 | 1.23 ms |
| none |       – |
| long |  1234 s |
`
	if got := table.String(); got != want {
		t.Errorf("got\n%s", got)
	}
}
