package mpc

import (
	"math"
	"slices"
)

// WidthShares are the shares of a rate's top at which a [Rate] has its berth. Under the first that is no narrower.
var WidthShares = [...]float64{0.02, 0.06, 0.2, 0.5, 0.85, 1}

// widths holds the squared half-widths of a berth, along, aside and in heading, and their derivatives by each rate.
type widths struct {
	squares [3]float64
	byRate  [3][3]float64
}

// widthsAt returns those at state x. The rates add to them independently, and between two shares in proportion to their squares.
func (d *Drive) widthsAt(x []float64) (w widths) {
	w.squares = d.Rates[0].Berth[0]
	for i := range d.Rates {
		r := &d.Rates[i]
		share := math.Abs(x[r.State]) / r.Top
		k, _ := slices.BinarySearch(WidthShares[:len(WidthShares)-1], share)
		if k == 0 {
			continue
		}
		from, to := WidthShares[k-1], WidthShares[k]
		for axis := range w.squares {
			rise := max(0, r.Berth[k][axis]-r.Berth[k-1][axis]) / (to*to - from*from)
			w.squares[axis] += max(0, r.Berth[k-1][axis]-r.Berth[0][axis]) + rise*(share*share-from*from)
			w.byRate[i][axis] = 2 * rise * x[r.State] / (r.Top * r.Top)
		}
	}
	return w
}

// weigh returns the sum of the products of two triples.
func weigh(a, b *[3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
