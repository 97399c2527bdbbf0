//go:build !ros

package released

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/format/setfile"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/nrtofile"
)

// Opening is not enough: every value that the release found in a file must be found again.
func TestStoredFilesOpenWhole(t *testing.T) {
	readers := map[string]func(r release, path string) (any, error){
		"problem*.yaml":    func(_ release, path string) (any, error) { return nrtofile.LoadProblem(path) },
		"plan*.json":       readPlan,
		"set*.yaml":        readSet,
		"scenario*.yaml":   func(_ release, path string) (any, error) { return sim.LoadScenario(path) },
		"parameters*.yaml": readParameters,
		"bag*":             readBag,
	}
	forEachRelease(t, func(t *testing.T, r release) {
		var found []string
		for pattern, open := range readers {
			for _, name := range r.files(t, pattern) {
				content, err := open(r, r.file(name))
				if err != nil {
					t.Fatalf("%s no longer opens: %v", name, err)
				}
				found = append(found, values(name+" holds ", reflect.ValueOf(content))...)
			}
		}
		r.keeps(t, "contents.txt", found)
	})
}

func (r release) files(t *testing.T, pattern string) []string {
	t.Helper()
	names, _ := fs.Glob(os.DirFS(r.file("")), pattern)
	if len(names) == 0 {
		t.Fatalf("there is no %s", r.file(pattern))
	}
	return names
}

func readPlan(r release, path string) (any, error) {
	problem, err := nrtofile.LoadProblem(r.file("problem.yaml"))
	if err != nil {
		return nil, err
	}
	plan, err := nrtofile.LoadPlan(path, problem)
	if err != nil {
		return nil, err
	}
	return map[string]any{"Status": fmt.Sprint(plan.Status), "UBar": plan.UBar, "Gains": plan.Gains, "Cost": plan.Cost}, nil
}

// readSet returns the set, and what a file of version 2 holds beside it.
func readSet(_ release, path string) (any, error) {
	set, err := estimator.Load(path)
	if err != nil {
		return nil, err
	}
	file, _, err := setfile.Read(path)
	if err != nil || file.Version < 2 {
		return set, err
	}
	return map[string]any{"Set": set, "Robot": file.Robot, "Wheeled": file.Wheeled, "Flying": file.Flying}, nil
}

func readParameters(_ release, path string) (any, error) {
	given, _, err := controller.ReadParameterFile(path)
	if err != nil {
		return nil, err
	}
	settings, warnings, err := controller.LoadSettings(path, nil)
	if err != nil || len(warnings) > 0 {
		return nil, fmt.Errorf("error %w, warnings %q", err, warnings)
	}
	for name := range given {
		p, _ := controller.LookupParameter(name)
		given[name] = fmt.Sprint(p.Value(settings))
	}
	return given, nil
}

// readBag returns for each topic a digest of its messages, each of which must decode and encode to the same bytes.
func readBag(_ release, path string) (any, error) {
	kinds := map[string]msgs.Message{}
	for _, m := range []msgs.Message{
		new(msgs.Status), new(msgs.Policy), new(msgs.Disturbance), new(msgs.Odometry), new(msgs.Twist), new(msgs.TwistStamped),
		new(msgs.PoseStamped), new(msgs.Path), new(msgs.MarkerArray), new(msgs.LaserScan), new(msgs.TFMessage),
		new(msgs.Learnt), new(sensormsg.PointCloud2), new(sensormsg.OccupancyGrid),
	} {
		kinds[m.TypeName()] = m
	}
	reader, err := bag.Open(path)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	digests, counts := map[bag.Topic]hash.Hash{}, map[bag.Topic]int{}
	for message, err := range reader.Messages(nil) {
		if err != nil {
			return nil, err
		}
		topic, m := *message.Topic, kinds[message.Topic.Type]
		if m == nil || msgs.Unmarshal(message.Data, m) != nil || !bytes.Equal(msgs.Append(nil, m), message.Data) {
			return nil, fmt.Errorf("a %s on %s does not decode whole", topic.Type, topic.Name)
		}
		if counts[topic]++; digests[topic] == nil {
			digests[topic] = sha256.New()
		}
		fmt.Fprintln(digests[topic], message.LogTime, message.Data)
	}
	if warnings := reader.Warnings(); len(warnings) > 0 {
		return nil, fmt.Errorf("warnings %q", warnings)
	}
	topics := map[string]any{}
	for topic, digest := range digests {
		topics[topic.Name] = fmt.Sprintf("%d of %s, digest %.8x", counts[topic], topic.Type, digest.Sum(nil))
	}
	return topics, nil
}

// values lists what v holds in its exported fields, but for zeros. Numbers have nine digits, since some are computed.
func values(name string, v reflect.Value) (list []string) {
	if !v.IsValid() || v.IsZero() {
		return nil
	}
	if m, ok := v.Interface().(mat.Matrix); ok {
		return []string{fmt.Sprintf("%s = %.9g", name, mat.DenseCopyOf(m).RawMatrix().Data)}
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return values(name, v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				list = append(list, values(name+"."+field.Name, value)...)
			}
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			list = append(list, values(fmt.Sprintf("%s.%v", name, key), value)...)
		}
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() == reflect.Float64 {
			return []string{fmt.Sprintf("%s = %.9g", name, v.Interface())}
		}
		for i := range v.Len() {
			list = append(list, values(fmt.Sprintf("%s[%d]", name, i), v.Index(i))...)
		}
	case reflect.Float64:
		return []string{fmt.Sprintf("%s = %.9g", name, v.Interface())}
	case reflect.Func:
	default:
		return []string{fmt.Sprintf("%s = %v", name, v)}
	}
	return list
}
