package mcap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/nrto-go/nrto/internal/base/window"
	"github.com/nrto-go/nrto/internal/format/inflate"
)

const (
	// MaxRecord is the size of the largest record that is read. Unwanted
	// messages of any size are passed over.
	MaxRecord = 64 << 20
	// MaxChunk is the size of the largest compressed chunk, before or after
	// it is expanded.
	MaxChunk = 256 << 20

	footerSize = prefixSize + 20
	// chunkHeadSize covers a chunk's fields before its records, with a name of
	// compression longer than any in use.
	chunkHeadSize = 64
)

// damageError is a fault of the file after which earlier records still count.
type damageError string

func (e damageError) Error() string { return string(e) }

const errCut = damageError("is cut short")

// Scanner reads a file from its start, and so needs no index and gives all
// that a damaged file still holds.
type Scanner struct {
	// Wants chooses the kinds of record to visit. Chunks are opened, not visited.
	Wants func(Opcode) bool
	// WantsChannel chooses the messages to visit.
	WantsChannel func(id uint16) bool
	// Visit receives each wanted record's body, valid until it returns. An
	// error from it ends the scan.
	Visit func(op Opcode, body []byte) error
	// Damaged hears of each place where records were lost, with a phrase that
	// has the file as its subject.
	Damaged func(what string)
	// Progress, if not nil, hears the offset reached.
	Progress func(offset int64)
	// SkipChunk, if not nil, chooses chunks to pass over, by their offsets.
	SkipChunk func(offset int64) bool

	expander inflate.Expander
	finished bool // whether the file ends as it should
	messages int
}

// Scan visits the records of a file of the given size, in order.
func (s *Scanner) Scan(src io.ReaderAt, size int64) error {
	file := window.New(src, size)
	if head, err := file.At(0, int64(len(Magic))); err != nil || string(head) != Magic {
		return errors.New("not an MCAP file of version 0")
	}
	end := size - int64(len(Magic))
	tail, err := file.At(end, int64(len(Magic)))
	if err != nil {
		return err
	}
	if s.finished = end > 0 && string(tail) == Magic; !s.finished {
		if end, err = writtenEnd(file); err != nil {
			return err
		}
	}
	at, err := s.walk(file, int64(len(Magic)), end, false)
	if err == nil && !s.finished {
		err = errCut
	}
	var damage damageError
	switch {
	case errors.Is(err, errCut) && !s.finished:
		s.Damaged(fmt.Sprintf("%s at byte %d", errCut, end))
	case errors.As(err, &damage):
		s.Damaged(fmt.Sprintf("%s at byte %d of %d, and is read no further", damage, at, size))
	case err != nil:
		return fmt.Errorf("at byte %d: %w", at, err)
	}
	return nil
}

// writtenEnd returns the size of the file without the blocks of zeros that a
// power loss leaves where data never reached the disk.
func writtenEnd(file *window.Window) (int64, error) {
	const block, step = 4096, 64 << 10
	end := file.Size()
	for end > 0 {
		start := max(0, end-step)
		b, err := file.At(start, end-start)
		if err != nil {
			return 0, err
		}
		if end = start + int64(len(bytes.TrimRight(b, "\x00"))); end > start {
			break
		}
	}
	if file.Size()-end < block {
		return file.Size(), nil
	}
	return end, nil
}

// walk visits the records from at to end, and returns where it stopped.
func (s *Scanner) walk(w *window.Window, at, end int64, inChunk bool) (int64, error) {
	for at < end {
		if end-at < prefixSize {
			return at, errCut
		}
		prefix, err := w.At(at, min(prefixSize+2, end-at))
		if err != nil {
			return at, err
		}
		op, length, body := Opcode(prefix[0]), binary.LittleEndian.Uint64(prefix[1:]), at+prefixSize
		whole := length <= uint64(end-body)
		switch {
		case op == 0:
			return at, damageError("holds no valid record")
		case !whole && length > MaxChunk && !inChunk && (s.finished || s.messages == 0):
			return at, fmt.Errorf("a record claims %d bytes, more than the file has and %w of %d", length, inflate.ErrLimit, MaxChunk)
		case op == OpChunk && !inChunk:
			if s.SkipChunk == nil || !s.SkipChunk(at) {
				err = s.chunk(w, at, body+int64(min(length, uint64(end-body))), whole)
			}
		case !whole || !s.Wants(op):
		case op == OpMessage && length < messageHeadSize:
			err = damageError("holds a broken message record")
		case op != OpMessage || s.WantsChannel(binary.LittleEndian.Uint16(prefix[prefixSize:])):
			err = s.visit(w, op, body, int64(length))
		}
		if err == nil && !whole {
			err = errCut
		}
		if err != nil {
			return at, err
		}
		if op == OpMessage {
			s.messages++
		}
		if at = body + int64(length); !inChunk && s.Progress != nil {
			s.Progress(at)
		}
	}
	return at, nil
}

func (s *Scanner) visit(w *window.Window, op Opcode, at, length int64) error {
	if length > MaxRecord {
		return fmt.Errorf("a record of %d bytes is %w of %d", length, inflate.ErrLimit, MaxRecord)
	}
	body, err := w.At(at, length)
	if err != nil {
		return err
	}
	if err = s.Visit(op, body); errors.Is(err, errShort) {
		return damageError("holds a broken record")
	}
	return err
}

// chunk visits the records of the chunk between at and end. Damage within a
// whole chunk costs only that chunk.
func (s *Scanner) chunk(w *window.Window, at, end int64, whole bool) error {
	err := s.openChunk(w, at+prefixSize, end, whole)
	var damage damageError
	if !errors.As(err, &damage) {
		return err
	}
	if whole {
		s.Damaged(fmt.Sprintf("has a damaged chunk at byte %d, which %s", at, damage))
	}
	return nil
}

// chunkHead is a [Chunk] up to the length of its records.
type chunkHead struct {
	MessageStartTime, MessageEndTime, UncompressedSize uint64
	UncompressedCRC                                    uint32
	Compression                                        string
	StoredSize                                         uint64
}

func (s *Scanner) openChunk(w *window.Window, at, end int64, whole bool) error {
	head, err := w.At(at, min(chunkHeadSize, end-at))
	if err != nil {
		return err
	}
	var chunk chunkHead
	c := codec{buf: head, reading: true}
	c.record(&chunk)
	if c.err != nil {
		return errCut
	}
	at += int64(len(head) - len(c.buf))
	end = at + int64(min(chunk.StoredSize, uint64(end-at)))

	switch size := max(chunk.UncompressedSize, uint64(end-at)); {
	case chunk.Compression == "" && (chunk.UncompressedCRC == 0 || !whole || size > MaxRecord):
		// With no checksum to test, large unwanted messages need not be read.
		_, err = s.walk(w, at, end, true)
		return err
	case size > MaxChunk:
		return fmt.Errorf("a chunk of %d bytes is %w of %d", size, inflate.ErrLimit, MaxChunk)
	}
	records, err := w.At(at, end-at)
	if err != nil {
		return err
	}
	if records, err = s.expand(&chunk, records, whole); err != nil {
		return err
	}
	_, err = s.walk(window.Of(records), 0, int64(len(records)), true)
	return err
}

// expand returns a chunk's records: checked if it is whole, or else as many as
// can be had.
func (s *Scanner) expand(chunk *chunkHead, stored []byte, whole bool) (records []byte, err error) {
	switch chunk.Compression {
	case "":
		records = stored
	case "zstd", "lz4":
		records, err = s.expander.Bytes(stored, int64(chunk.UncompressedSize))
	default:
		return nil, fmt.Errorf("a chunk's compression is %q; zstd and lz4 are supported", chunk.Compression)
	}
	switch {
	case errors.Is(err, inflate.ErrLimit):
		return nil, fmt.Errorf("a chunk is larger than it claims: %w", err)
	case !whole:
	case err != nil:
		return nil, damageError("cannot be expanded")
	case chunk.UncompressedCRC != 0 && crc32.ChecksumIEEE(records) != chunk.UncompressedCRC:
		return nil, damageError("fails its checksum")
	}
	return records, nil
}

// ScanSummary visits the summary's schemas, channels and chunk indexes. It
// reports whether the file has an intact summary; if not, what it visited must
// be ignored.
func ScanSummary(src io.ReaderAt, size int64, visit func(op Opcode, body []byte) error) bool {
	file := window.New(src, size)
	end := size - int64(len(Magic)) - footerSize
	tail, err := file.At(end, size-end)
	var footer Footer
	if err != nil || Opcode(tail[0]) != OpFooter || string(tail[footerSize:]) != Magic ||
		Parse(tail[prefixSize:], &footer) != nil || footer.SummaryStart == 0 || footer.SummaryStart > uint64(end) {
		return false
	}
	start := int64(footer.SummaryStart)
	if footer.SummaryCRC != 0 {
		sum := crc32.NewIEEE()
		_, err = io.Copy(sum, io.NewSectionReader(src, start, end+footerSize-crc32.Size-start))
		if err != nil || sum.Sum32() != footer.SummaryCRC {
			return false
		}
	}
	s := Scanner{
		Wants: func(op Opcode) bool { return op == OpSchema || op == OpChannel || op == OpChunkIndex },
		Visit: visit,
	}
	_, err = s.walk(file, start, end, true)
	return err == nil
}
