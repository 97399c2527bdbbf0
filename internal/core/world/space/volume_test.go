package space

import (
	"maps"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const volumeCell = 0.25

func latticePoint(p [3]int) r3.Vec {
	return r3.Scale(volumeCell, r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])})
}

// randomBlock fills one near the origin, and notes its points in a set.
func randomBlock(random *rand.Rand, seen map[[3]int]bool) *Block {
	var b Block
	b.Place(r3.Vec{X: 3 * random.NormFloat64(), Y: 3 * random.NormFloat64(), Z: 4 * random.NormFloat64()}, volumeCell, 6)
	for i := range b.Words {
		b.Words[i] = random.Uint64() | random.Uint64() | random.Uint64()
		for bit := range Layers {
			if b.Words[i]>>bit&1 != 0 {
				seen[[3]int{b.X + i%b.Side, b.Y + i/b.Side, b.Z + bit}] = true
			}
		}
	}
	return &b
}

func TestAVolumeAndItsFrontierAgreeWithASet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		volume, seen := &Volume{Cell: volumeCell}, map[[3]int]bool{}
		for range 4 {
			volume = volume.With(randomBlock(random, seen))
		}
		centre, reach := r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}, 1+8*random.Float64()
		want, got := map[r3.Vec]bool{}, map[r3.Vec]bool{}
		for p := range seen {
			if !volume.Holds(latticePoint(p)) {
				t.Fatalf("%v is not held", p)
			}
			for side := range 6 {
				q := p
				if q[side/2] += side%2*2 - 1; !seen[q] && volume.Holds(latticePoint(q)) {
					t.Fatalf("%v is held", q)
				} else if !seen[q] && geom.Distance(latticePoint(q), centre) <= reach {
					want[latticePoint(q)] = true
				}
			}
		}
		for _, o := range volume.frontier(nil, centre, reach) {
			got[o.Center] = true
		}
		if !maps.Equal(got, want) {
			t.Fatalf("within %.2f m the frontier has %d points, want %d", reach, len(got), len(want))
		}
	}
}

func TestAVolumeForgetsWhatIsOldOrFar(t *testing.T) {
	full := func(x float64) *Block {
		var b Block
		b.Place(r3.Vec{X: x}, volumeCell, 20)
		for i := range b.Words {
			b.Words[i] = ^uint64(0)
		}
		return &b
	}
	first := (&Volume{Cell: volumeCell}).With(full(0))
	if !first.Aged().Holds(r3.Vec{}) || first.Aged().Aged().Holds(r3.Vec{}) || !first.Aged().With(full(0)).Aged().Holds(r3.Vec{}) {
		t.Error("what is seen must last for one ageing, and not for two")
	}
	volume := first
	for x := 0.0; x < 2000; x += 5 {
		volume = volume.With(full(x))
	}
	if len(volume.bricks) > 150 || !volume.Holds(r3.Vec{X: 1980}) || first.Holds(r3.Vec{X: 10}) {
		t.Errorf("after 2 km it has %d bricks, or has lost the near ones, or has changed an older volume", len(volume.bricks))
	}
}
