package barn

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/nrto-go/nrto/internal/sim"
)

// cloneWorlds is where the benchmark's repository keeps its static worlds.
const cloneWorlds = "jackal_helper/worlds/BARN"

func loadClone(dir string, ids []int) ([]World, error) {
	read := func(name string) ([]byte, error) {
		file, err := os.Open(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return io.ReadAll(io.LimitReader(file, maxFileBytes))
	}
	worlds := make([]World, len(ids))
	for i, id := range ids {
		var err error
		if worlds[i], err = FromRepository(read, id); err != nil {
			return nil, fmt.Errorf("%s: %w", dir, err)
		}
	}
	return worlds, nil
}

// FromRepository returns a static world. read gives a file of the benchmark's repository, by its path there.
func FromRepository(read func(name string) ([]byte, error), id int) (World, error) {
	// The start and the goal are the same in every static world.
	w := World{ID: id, Start: [2]float64{-2.25, 3}, Goal: [2]float64{-2.25, 13}, Heading: 1.57}
	if id >= StaticWorlds {
		return w, fmt.Errorf("world %d moves, and the repository holds its motions only as compiled Gazebo plugins: give a folder with dynamic.json", id)
	}
	var err error
	if w.Scene.Obstacles, err = readCylinders(read, fmt.Sprintf("%s/world_%d.world", cloneWorlds, id)); err != nil {
		return w, err
	}
	path, err := readPath(read, fmt.Sprintf("%s/path_files/path_%d.npy", cloneWorlds, id))
	if err != nil {
		return w, err
	}
	from := w.Start
	for _, to := range append(path, w.Goal) {
		w.PathLength, from = w.PathLength+math.Hypot(to[0]-from[0], to[1]-from[1]), to
	}
	return w, nil
}

// readCylinders returns those of a Gazebo world.
func readCylinders(read func(string) ([]byte, error), path string) ([]sim.Circle, error) {
	text, err := read(path)
	if err != nil {
		return nil, err
	}
	var file struct {
		Models []struct {
			Name   string  `xml:"name,attr"`
			Pose   string  `xml:"pose"`
			Radius float64 `xml:"link>collision>geometry>cylinder>radius"`
		} `xml:"world>model"`
	}
	if err := xml.Unmarshal(text, &file); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var cylinders []sim.Circle
	for _, m := range file.Models {
		if m.Radius == 0 {
			continue // the ground
		}
		center := make([]float64, 2)
		if _, err := fmt.Sscan(m.Pose, &center[0], &center[1]); err != nil {
			return nil, fmt.Errorf("%s: the pose of %s is %q, want numbers", path, m.Name, m.Pose)
		}
		cylinders = append(cylinders, sim.Circle{Center: center, Radius: m.Radius})
	}
	if len(cylinders) == 0 {
		return nil, fmt.Errorf("%s has no cylinders", path)
	}
	return cylinders, nil
}

// readPath returns a reference path, in metres, from a NumPy array of grid cells.
func readPath(read func(string) ([]byte, error), path string) ([][2]float64, error) {
	const magic, pitch = "\x93NUMPY\x01\x00", 0.15
	origin := [2]float64{-4.575, 5.075} // of the path's grid, which is not the cylinders'
	data, err := read(path)
	if err != nil {
		return nil, err
	}
	malformed := fmt.Errorf("%s is not a whole NumPy array of pairs of 64-bit integers", path)
	data, ok := bytes.CutPrefix(data, []byte(magic))
	if !ok || len(data) < 2 || len(data) < 2+int(binary.LittleEndian.Uint16(data)) {
		return nil, malformed
	}
	end := 2 + int(binary.LittleEndian.Uint16(data))
	header, data := strings.ReplaceAll(string(data[2:end]), " ", ""), data[end:]
	for _, field := range []string{"'descr':'<i8'", "'fortran_order':False", fmt.Sprintf("'shape':(%d,2)", len(data)/16)} {
		if !strings.Contains(header, field) {
			return nil, malformed
		}
	}
	points := make([][2]float64, len(data)/16)
	for i := range points {
		for axis := range 2 {
			points[i][axis] = origin[axis] + pitch*float64(int64(binary.LittleEndian.Uint64(data[16*i+8*axis:])))
		}
	}
	return points, nil
}
