package gazebo

import (
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
)

// Jackal is Clearpath's description of the robot.
type Jackal struct {
	// Parts is the SDF inside its model.
	Parts string
	Laser Laser
}

// Laser is a level scanner that faces forward.
type Laser struct {
	Name     string  `xml:"name,attr"`
	Pose     string  `xml:"pose"`
	Beams    int     `xml:"ray>scan>horizontal>samples"`
	MinAngle float64 `xml:"ray>scan>horizontal>min_angle"`
	MaxAngle float64 `xml:"ray>scan>horizontal>max_angle"`
	MinRange float64 `xml:"ray>range>min"`
	MaxRange float64 `xml:"ray>range>max"`
	// Mount is the position in Pose.
	Mount [3]float64 `xml:"-"`
}

// needless matches ROS 1's plugins, and what is only drawn.
var needless = regexp.MustCompile(`(?s)<plugin .*?</plugin>|<visual .*?</visual>`)

// ParseJackal reads the SDF that Gazebo makes of the robot's URDF.
func ParseJackal(sdf []byte) (Jackal, error) {
	var file struct {
		Model struct {
			Parts string `xml:",innerxml"`
			Laser Laser  `xml:"link>sensor"`
		} `xml:"model"`
	}
	if err := xml.Unmarshal(needless.ReplaceAll(sdf, nil), &file); err != nil {
		return Jackal{}, err
	}
	j := Jackal(file.Model)
	if _, err := fmt.Sscan(j.Laser.Pose, &j.Laser.Mount[0], &j.Laser.Mount[1], &j.Laser.Mount[2]); err != nil || j.Laser.Beams != beams {
		return j, errors.New("the robot lacks BARN's laser")
	}
	return j, nil
}
