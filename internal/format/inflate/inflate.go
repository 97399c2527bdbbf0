// Package inflate expands zstd and LZ4 frames within a limit.
package inflate

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// ErrLimit marks input that is refused for its size.
var ErrLimit = errors.New("over the limit")

// maxWindow is the largest history that the zstd command accepts by default.
const maxWindow = 128 << 20

var (
	zstdMagic = []byte{0x28, 0xb5, 0x2f, 0xfd}
	lz4Magic  = []byte{0x04, 0x22, 0x4d, 0x18}
)

// Compressed reports whether data begins a frame of either format.
func Compressed(data []byte) bool {
	return bytes.HasPrefix(data, zstdMagic) || bytes.HasPrefix(data, lz4Magic)
}

// Expander keeps its decoders and its buffer from one frame to the next. The
// zero value is ready, and starts no goroutine.
type Expander struct {
	zstd *zstd.Decoder
	lz4  *lz4.Reader
	out  bytes.Buffer
}

// Copy writes to dst the expansion of src, whose first bytes are head. After an
// error, dst has all that could be expanded.
func (e *Expander) Copy(dst io.Writer, src io.Reader, head []byte, limit int64) (int64, error) {
	var h zstd.Header
	if h.Decode(head) == nil && h.HasFCS && h.FrameContentSize > uint64(limit) {
		return 0, fmt.Errorf("it expands to %d bytes, %w of %d", h.FrameContentSize, ErrLimit, limit)
	}
	frames, err := e.open(src, head)
	if err != nil {
		return 0, err
	}
	n, err := io.Copy(dst, io.LimitReader(frames, limit))
	if err == nil && n == limit {
		// Reading on also checks the frame's checksum.
		var more int
		if more, err = io.ReadFull(frames, make([]byte, 1)); more > 0 {
			return n, fmt.Errorf("it expands to a size %w of %d bytes", ErrLimit, limit)
		} else if errors.Is(err, io.EOF) {
			err = nil
		}
	}
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = fmt.Errorf("its zstd window is %w of %d bytes", ErrLimit, maxWindow)
	}
	return n, err
}

// Bytes returns the expansion of data, or as much as precedes an error. The
// result is valid until the next call, and grows only as data really expands.
func (e *Expander) Bytes(data []byte, limit int64) ([]byte, error) {
	e.out.Reset()
	_, err := e.Copy(&e.out, bytes.NewReader(data), data, limit)
	return e.out.Bytes(), err
}

func (e *Expander) open(src io.Reader, head []byte) (io.Reader, error) {
	if bytes.HasPrefix(head, lz4Magic) {
		if e.lz4 == nil {
			e.lz4 = lz4.NewReader(nil)
		}
		e.lz4.Reset(src)
		return e.lz4, nil
	}
	if e.zstd == nil {
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		e.zstd = decoder
	}
	return e.zstd, e.zstd.Reset(src)
}
