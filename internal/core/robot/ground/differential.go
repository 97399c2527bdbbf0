package ground

import (
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/model"
)

// Differential is the kind of base that is told a speed and a turn rate.
func Differential(s settings.Settings) robot.Robot {
	return New(s, learn.Differential(s.Limits.Min, s.Limits.Max), model.Unicycle{Midpoint: true})
}
