package recording

import (
	"errors"
	"fmt"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
)

// Result is what a recording shows.
type Result struct {
	// StateTopic and CommandTopic are where they were found, the latter "" if nowhere.
	StateTopic, CommandTopic string
	// States and Commands count the messages read, within From and To.
	States, Commands int
	// Seconds is the time that those states span.
	Seconds float64
	// Clock says in a sentence how the times were reconciled, if they needed it.
	Clock string
	// Report is nil if there is no set. Its SetAside includes the messages that
	// could not be used.
	Report *estimator.Report
	// Response is that of a wheeled robot, from the function [Fit].
	Response *Response
	// Warnings are those of the recording and of the fit.
	Warnings []string
}

// Fit opens a recording and fits a disturbance set to it, and a wheeled robot's
// response; see [Recording.Fit] and [Recording.Response].
func Fit(path string, settings controller.Settings, options Options) (*Result, error) {
	r, err := Open(path, settings, options)
	if err != nil {
		return &Result{}, err
	}
	defer r.Close()
	result, err := r.Fit()
	if err == nil && settings.Model == controller.Unicycle {
		known := len(r.Warnings())
		result.Response, err = r.Response()
		result.Warnings = append(result.Warnings, r.Warnings()[known:]...)
	}
	return result, err
}

// IsAnswer reports whether an error of Fit says that the recording was read,
// and that no set follows from it.
func IsAnswer(err error) bool {
	return errors.Is(err, estimator.ErrStandstill) || errors.Is(err, estimator.ErrUnits)
}

// Fit reads the recording and fits a disturbance set. The result is never nil:
// with an error, it holds what was learnt before it.
func (r *Recording) Fit() (*Result, error) {
	f, err := r.scan()
	if f == nil {
		return &Result{Warnings: r.Warnings()}, err
	}
	result := &f.result
	if err == nil && r.command.holdsTargets() {
		err = errTargets
	}
	if err == nil {
		result.Report, err = f.estimator.Fit()
		err = r.explain(f, err)
	}
	if result.Warnings = r.Warnings(); err != nil {
		return result, fmt.Errorf("%s: %w", r.path, err)
	}
	result.Report.SetAside += f.unusable
	result.Warnings = append(result.Warnings, result.Report.Warnings...)
	return result, nil
}

// explain adds to the estimator's refusal what only the recording knows.
func (r *Recording) explain(f *fitter, err error) error {
	table, isTable := r.source.(*tableSource)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, estimator.ErrStandstill) && isTable && r.command == nil && table.log.Foreign() != nil:
		return fmt.Errorf("%w. Also, %w", estimator.ErrStandstill, table.log.Foreign())
	case errors.Is(err, estimator.ErrNoData) && r.command == nil && f.result.Seconds > r.settings.Dt:
		return r.source.lack(false)
	case errors.Is(err, estimator.ErrNoData) && f.result.Seconds > float64(f.result.States):
		err = fmt.Errorf("%w: the states are %.3g s apart", err, f.result.Seconds/float64(f.result.States-1))
		if isTable {
			return fmt.Errorf("%w; if times are not in seconds, say so as in --unit t=ms", err)
		}
	case errors.Is(err, estimator.ErrUnits) && isTable:
		return fmt.Errorf("%w Give other units as in --unit yaw=deg,v=mm/s", err)
	}
	return err
}
