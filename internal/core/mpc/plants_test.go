package mpc_test

import (
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/model"
)

// The kinds of robot import package mpc, so its own tests are handed their plants from here.
func init() {
	mpc.GroundPlant = func(s settings.Settings, f *learn.Fit, x []float64) mpc.Plant {
		var at learn.State
		copy(at.X[:], x)
		n := len(f.Channels)
		return ground.NewPlant(ground.New(s, f.Channels, model.Unicycle{}), f, at, at.X[3+n:3+2*n])
	}
	mpc.FitOf = func(p mpc.Plant) *learn.Fit { return p.Model().(*ground.Late).Fit }
	mpc.FlyingPlant = func(s settings.Settings, x []float64) (mpc.Plant, error) {
		l, err := quadcopter.New(s).NewLearner(new(state.Clock), nil)
		if err != nil {
			return nil, err
		}
		return l.Plant(l.Robot(), &vehicle.Step{Z: x}, make([]float64, 4)), nil
	}
}
