package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// skidLog writes a minute of a robot that turns at a fifth of its command, 0.2 s late, and
// clamps its speed at 0.15 m/s. It begins at -5 s, has no poses from 40 to 43 s, and those
// after shiftAfter are moved. truth holds every position, at 100 Hz.
func skidLog(t *testing.T, shiftAfter float64) (path string, truth [][2]float64) {
	command := func(k int) (v, w float64) {
		if k < 100 {
			return 0, 0
		}
		phase := float64(k / 150)
		return 0.13 + 0.08*math.Sin(2.1*phase), 1.5 * math.Sin(1.3*phase)
	}
	var x, y, yaw float64
	var log strings.Builder
	log.WriteString("t,x,y,yaw,v,w\n")
	for k := range 6001 {
		now := float64(k)/100 - 5
		if truth = append(truth, [2]float64{x, y}); k%5 == 0 {
			shift := 0.0
			if now > shiftAfter {
				shift = 0.05
			}
			if now < 40 || now > 43 {
				fmt.Fprintf(&log, "%.2f,%.5f,%.5f,%.5f,,\n", now, x+shift, y, yaw)
			}
			v, w := command(k)
			fmt.Fprintf(&log, "%.2f,,,,%.4f,%.4f\n", now, v, w)
		}
		v, w := command(k - 20)
		v = min(v, 0.15)
		x, y, yaw = x+0.01*v*math.Cos(yaw), y+0.01*v*math.Sin(yaw), yaw+0.01*0.2*w
	}
	path = filepath.Join(t.TempDir(), "skid.csv")
	if err := os.WriteFile(path, []byte(log.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return path, truth
}

type forecast struct {
	T       float64
	Times   []float64
	Centres [][2]float64
	Shapes  [][2][2]float64
	Blind   bool
}

func forecastsOf(t *testing.T, log string) (all []forecast) {
	file := filepath.Join(t.TempDir(), "forecasts.jsonl")
	status, _, errs := runNrto("replay", log, "--forecasts", file)
	text, err := os.ReadFile(file)
	if status != 0 || err != nil {
		t.Fatalf("status %d, errors %q, %v", status, errs, err)
	}
	for line := range strings.Lines(string(text)) {
		var f forecast
		if err := json.Unmarshal([]byte(line), &f); err != nil || len(f.Times) != 20 || len(f.Centres) != 20 || len(f.Shapes) != 20 {
			t.Fatalf("%v in %s", err, line)
		}
		all = append(all, f)
	}
	return all
}

func TestForecastsHoldTheRobotAndTakeNothingFromTheFuture(t *testing.T) {
	log, truth := skidLog(t, math.Inf(1))
	all := forecastsOf(t, log)
	if len(all) < 295 || len(all) > 302 || all[0].T != -5 {
		t.Fatalf("%d lines from %g s, want one for each step from -5 s", len(all), all[0].T)
	}
	var tested, held int
	for _, f := range all[:len(all)-22] {
		if f.Blind != (f.T > 40.4 && f.T < 43) && math.Abs(f.T-40.4) > 0.3 && math.Abs(f.T-43) > 0.3 {
			t.Errorf("at %.1f s blind is %t", f.T, f.Blind)
		}
		worst := 0.0
		for k, s := range f.Shapes {
			p := truth[int(math.Round(100*(f.Times[k]+5)))]
			x, y := p[0]-f.Centres[k][0], p[1]-f.Centres[k][1]
			worst = max(worst, (s[1][1]*x*x-2*s[0][1]*x*y+s[0][0]*y*y)/(s[0][0]*s[1][1]-s[0][1]*s[1][0]))
		}
		if tested++; worst <= 1 {
			held++
		}
		if last := f.Shapes[19]; f.T > 45 && math.Sqrt(last[0][0]+last[1][1]) > 0.12 {
			t.Errorf("at %.1f s the tube ends as %.2g", f.T, last)
		}
	}
	if held < tested*9/10 {
		t.Errorf("%d of %d forecasts held", held, tested)
	}
	shifted, _ := skidLog(t, 20)
	for i, f := range forecastsOf(t, shifted)[:130] {
		if same := reflect.DeepEqual(f, all[i]); same != (f.T <= 20.05) {
			t.Errorf("with the poses after 20 s moved, the forecast at %.2f s is the same: %t", f.T, same)
		}
	}
	if status, _, errs := runNrto("replay", log, "--forecasts", log); status != 2 || !strings.Contains(errs, "overwrite") {
		t.Errorf("status %d, errors %q", status, errs)
	}
}

func TestFitShowsTheResponseOfASkidSteer(t *testing.T) {
	log, _ := skidLog(t, math.Inf(1))
	picture := filepath.Join(t.TempDir(), "fit.svg")
	status, out, errs := runNrto("fit", log, "--json", "--plot", picture)
	var got struct {
		Calibration string
		Response    []responseJSON
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil || status != 0 || len(got.Response) != 2 {
		t.Fatalf("status %d, errors %q, %v", status, errs, err)
	}
	speed, turn := got.Response[0], got.Response[1]
	if got.Calibration != "tube" || math.Abs(speed.Gain-1) > 0.03 || speed.Saturation == 0 || math.Abs(float64(speed.Saturation)-0.15) > 0.005 ||
		math.Abs(turn.Gain-0.2) > 0.01 || math.Abs(turn.Delay+turn.Lag-0.2) > 0.02 || turn.Saturation != 0 {
		t.Errorf("got %s", out)
	}
	if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), "turn: gain 0.20") {
		t.Errorf("the picture lacks the response: %v", err)
	}
}
