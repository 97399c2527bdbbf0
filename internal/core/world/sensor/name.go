package sensor

import "fmt"

// Name names a laser, or a source of clouds.
type Name struct {
	Frame  string
	Clouds bool
}

func (s Name) String() string {
	name := "the laser"
	if s.Clouds {
		name = "the source of clouds"
	}
	if s.Frame == "" {
		return name
	}
	return fmt.Sprintf("%s in frame %.80q", name, s.Frame)
}
