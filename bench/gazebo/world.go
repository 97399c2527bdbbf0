package gazebo

import (
	"fmt"
	"strings"

	"github.com/nrto-go/nrto/internal/app/barn"
)

// The steps before the first turn: enough for the robot to come to rest on the floor, or the
// five seconds for which the benchmark lets its cylinders move before it begins.
const (
	settleSteps       = 300
	movingSettleSteps = 5000
)

// restHeight is that of the robot's frame over the floor, rounded up.
const restHeight = 0.065

// WorldFile returns the SDF of a world with the robot in it, which runs as fast as it can under the plugin.
// It has the floor, gravity, physics and shapes of the benchmark's file, and nothing that is only drawn.
// What stands still is one model, which Gazebo loads and steps far sooner than one for each cylinder.
func WorldFile(w barn.World, robot Jackal) []byte {
	var models, standing, motions strings.Builder
	for i, c := range w.Scene.Obstacles {
		standing.WriteString(collision(fmt.Sprint("cylinder_", i), c.Center[0], c.Center[1], 0, cylinder(c.Radius)))
	}
	for i, b := range w.Scene.Boxes {
		standing.WriteString(collision(fmt.Sprint("wall_", i), b.Center[0], b.Center[1], 0.5, fmt.Sprintf("<box><size>%v %v 1</size></box>", b.Size[0], b.Size[1])))
	}
	models.WriteString(static("standing", standing.String()))
	settle := settleSteps
	for i, m := range w.Scene.Movers {
		name := fmt.Sprint("mover_", i)
		models.WriteString(static(name, collision("cylinder", 0, 0, 0, cylinder(m.Radius))))
		fmt.Fprintf(&motions, "<motion>%s %v", name, m.Period)
		for _, key := range m.Path {
			fmt.Fprintf(&motions, " %v %v %v", key[0], key[1], key[2])
		}
		motions.WriteString("</motion>")
		settle = movingSettleSteps
	}
	return fmt.Appendf(nil, `<sdf version='1.7'><world name='barn'>
<gravity>0 0 -9.8</gravity>
<physics type='ode'><max_step_size>%v</max_step_size><real_time_update_rate>0</real_time_update_rate></physics>
<include><uri>model://ground_plane</uri></include>
%s<model name='jackal'><pose>%v %v %v 0 0 %v</pose>%s</model>
<plugin name='lockstep' filename='libnrto_lockstep.so'><settle>%d</settle>%s</plugin>
</world></sdf>
`, step, &models, w.Start[0], w.Start[1], restHeight, w.Heading, robot.Parts, settle, &motions)
}

// cylinder returns the benchmark's shape, half of which is under the floor.
func cylinder(radius float64) string {
	return fmt.Sprintf("<cylinder><radius>%v</radius><length>1</length></cylinder>", radius)
}

func collision(name string, x, y, z float64, shape string) string {
	return fmt.Sprintf("<collision name='%s'><pose>%v %v %v 0 0 0</pose><geometry>%s</geometry></collision>\n", name, x, y, z, shape)
}

func static(name, collisions string) string {
	return fmt.Sprintf("<model name='%s'><static>1</static><link name='link'>\n%s</link></model>\n", name, collisions)
}
