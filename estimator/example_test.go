package estimator_test

import (
	"fmt"
	"log"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/model"
)

// A robot that obeys 0.3 s late, and then at 90% of the speed.
func ExampleRecording() {
	recording, err := estimator.NewRecording(estimator.Settings{Model: model.Unicycle{}, Dt: 0.2, Horizon: 20})
	if err != nil {
		log.Fatal(err)
	}
	speed := func(tick int) float64 { return 0.1 + 0.1*float64(max(tick, 0)/25%2) }
	var x float64
	for tick := range 1000 {
		t := 0.1 * float64(tick)
		recording.State(t, []float64{x, 0, 0})
		recording.Command(t, []float64{speed(tick), 0})
		x += 0.1 * 0.9 * speed(tick-3)
	}
	report, err := recording.Fit()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("delay %.1f s, bias %.0f mm a step\n", report.Set.Delay, 1e3*report.Set.Mean[0])
	// Output: delay 0.3 s, bias -3 mm a step
}
