package bag

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/format/inflate"
	"github.com/nrto-go/nrto/internal/format/mcap"
	"github.com/nrto-go/nrto/internal/format/sqlite"
)

// A compressed file may expand to baseExpansion bytes, and maxExpansion more
// for each of its own.
const (
	baseExpansion = 256 << 20
	maxExpansion  = 1000
)

// ErrNotBag reports a file that is in none of rosbag2's formats.
var ErrNotBag = errors.New("not a rosbag2 recording (sqlite3 or MCAP)")

// format is what a file's first bytes say that it is.
type format int

const (
	unknown format = iota
	stub           // too short to tell, as a power loss leaves a new file
	inMCAP
	inSQLite
	compressed
	ros1
)

func sniff(src io.ReaderAt) (format, []byte) {
	head := make([]byte, 32)
	n, _ := src.ReadAt(head, 0) // what cannot be read is a stub
	head = head[:n]
	switch text := string(head); {
	case strings.HasPrefix(text, mcap.Magic):
		return inMCAP, head
	case strings.HasPrefix(text, sqlite.Magic):
		return inSQLite, head
	case inflate.Compressed(head):
		return compressed, head
	case strings.HasPrefix(text, "#ROSBAG V"):
		return ros1, head
	case strings.HasPrefix(mcap.Magic, text), strings.HasPrefix(sqlite.Magic, text), len(bytes.Trim(head, "\x00")) == 0:
		return stub, head
	}
	return unknown, head
}

// part is one file of a bag.
type part struct {
	path   string
	size   int64
	format format
	// A compressed part is expanded once, into a temporary file.
	expanded *os.File
}

func inspect(path string) (*part, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	p := &part{path: path, size: info.Size()}
	if !info.Mode().IsRegular() {
		return p, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p.format, _ = sniff(file)
	return p, nil
}

func ros1Error(path string) error {
	return fmt.Errorf("a ROS 1 bag must be converted first: pip install rosbags && rosbags-convert --src %q --dst %q",
		path, strings.TrimSuffix(path, ".bag")+"_ros2")
}

// findParts returns the files of the bag at path, in order.
func (r *Reader) findParts(path string) ([]*part, error) {
	if filepath.Base(path) == metadataName {
		path = filepath.Dir(path)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return r.folderParts(path)
	}
	p, err := inspect(path)
	switch {
	case err != nil:
		return nil, errors.Unwrap(err) // the caller names the path
	case p.format == ros1:
		return nil, ros1Error(path)
	case p.size == 0:
		return nil, errors.New("the file is empty")
	case p.format == unknown || p.format == stub:
		return nil, ErrNotBag
	}
	return []*part{p}, nil
}

// splitName matches rosbag2's names: a stem, a number, and extensions.
var splitName = regexp.MustCompile(`^(.*?)(?:_(\d+))?(\.db3|\.mcap)?(\.zstd?|\.lz4)?$`)

// plainName returns a file's name without the extension of its compression.
func plainName(name string) string {
	return strings.TrimSuffix(name, splitName.FindStringSubmatch(name)[4])
}

// folderParts returns the files that metadata.yaml lists or, without one, all
// that look like a bag's.
func (r *Reader) folderParts(dir string) ([]*part, error) {
	found, err := bagFiles(dir)
	if err != nil {
		return nil, err
	}
	var parts []*part
	var missing []string
	for _, name := range listedFiles(dir) {
		if strings.Contains(name, "\n") {
			continue
		}
		if p := found[plainName(name)]; p == nil {
			missing = append(missing, name)
		} else if !slices.Contains(parts, p) {
			parts = append(parts, p)
		}
	}
	switch {
	case len(parts) > 0 && len(missing) > 0:
		r.warn(fmt.Sprintf("%s lists %s, which the folder lacks", metadataName, strings.Join(missing, ", ")))
	case len(found) == 0 && len(missing) > 0:
		return nil, fmt.Errorf("%s lists %s, which the folder lacks", metadataName, strings.Join(missing, ", "))
	case len(found) == 0:
		return nil, errors.New("the folder holds no rosbag2 file (.db3 or .mcap); name one bag's own folder, or a CSV file")
	}
	if len(parts) > 0 {
		return parts, nil
	}
	return inSplitOrder(found)
}

// bagFiles returns a folder's bag files by their plain names. Where a file has
// a compressed copy, which may be unfinished, the plain one counts.
func bagFiles(dir string) (map[string]*part, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	found := map[string]*part{}
	var oldBag string
	for _, entry := range entries { // sorted, so a plain name comes before its copy's
		name := entry.Name()
		if strings.HasPrefix(name, ".") || strings.Contains(name, "\n") {
			continue
		}
		namedAsBag := splitName.FindStringSubmatch(name)[3] != ""
		p, err := inspect(filepath.Join(dir, name))
		switch {
		case err != nil && namedAsBag:
			return nil, err
		case err != nil:
		case p.format == ros1:
			oldBag = p.path
		case found[plainName(name)] != nil && found[plainName(name)].format != stub:
		case namedAsBag && !entry.IsDir(), p.format == inMCAP, p.format == inSQLite:
			found[plainName(name)] = p
		}
	}
	if len(found) == 0 && oldBag != "" {
		return nil, ros1Error(oldBag)
	}
	return found, nil
}

// inSplitOrder sorts the files of one recording by their numbers.
func inSplitOrder(found map[string]*part) ([]*part, error) {
	var names [][]string
	for name := range found {
		names = append(names, splitName.FindStringSubmatch(name))
	}
	slices.SortFunc(names, func(a, b []string) int {
		return cmp.Or(cmp.Compare(len(a[2]), len(b[2])), cmp.Compare(a[0], b[0]))
	})
	parts := make([]*part, len(names))
	for i, name := range names {
		if first := names[0]; name[1] != first[1] || name[3] != first[3] {
			return nil, fmt.Errorf("the folder holds several recordings, such as %s and %s; name one file", first[0], name[0])
		}
		parts[i] = found[name[0]]
	}
	return parts, nil
}

// expand decompresses a part into a temporary file, since both formats are
// read out of order.
func (r *Reader) expand(p *part) error {
	src, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer src.Close()
	dst, err := os.CreateTemp("", "nrto-bag-")
	if err != nil {
		return fmt.Errorf("no temporary file to expand it into (set TMPDIR): %w", err)
	}
	_ = os.Remove(dst.Name()) // so that even a crash leaves nothing; Close tries again
	_, head := sniff(src)
	_, err = new(inflate.Expander).Copy(dst, src, head, baseExpansion+maxExpansion*p.size)
	var diskError *os.PathError
	switch {
	case errors.Is(err, inflate.ErrLimit):
		return errors.Join(fmt.Errorf("%w; if you trust it, decompress it first", err), dst.Close())
	case errors.As(err, &diskError):
		return errors.Join(err, dst.Close())
	case err != nil:
		r.warn(fmt.Sprintf("%s can be decompressed only in part: %v", filepath.Base(p.path), err))
	}
	p.expanded = dst
	return nil
}
