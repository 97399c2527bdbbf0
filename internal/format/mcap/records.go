package mcap

// Opcode is the kind of a record.
type Opcode uint8

// The opcodes of the specification.
const (
	OpHeader Opcode = iota + 1
	OpFooter
	OpSchema
	OpChannel
	OpMessage
	OpChunk
	OpMessageIndex
	OpChunkIndex
	OpAttachment
	OpAttachmentIndex
	OpStatistics
	OpMetadata
	OpMetadataIndex
	OpSummaryOffset
	OpDataEnd
)

// Header begins a file.
type Header struct {
	Profile, Library string
}

// Footer ends a file and locates its summary.
type Footer struct {
	SummaryStart, SummaryOffsetStart uint64
	SummaryCRC                       uint32
}

// Schema describes a type of message.
type Schema struct {
	ID             uint16
	Name, Encoding string
	Data           []byte
}

// Channel is a topic.
type Channel struct {
	ID, SchemaID           uint16
	Topic, MessageEncoding string
	Metadata               map[string]string
}

// Message is one message of a channel. Times are in nanoseconds.
type Message struct {
	ChannelID            uint16
	Sequence             uint32
	LogTime, PublishTime uint64
	Data                 []byte
}

// messageHeadSize is the length of a message's fields before its data.
const messageHeadSize = 22

// fields carries a message without reflection, since a file is nearly all messages. Its data is the rest of the record.
func (r *Message) fields(c *codec) {
	integer(c, &r.ChannelID, 2)
	integer(c, &r.Sequence, 4)
	integer(c, &r.LogTime, 8)
	integer(c, &r.PublishTime, 8)
	if c.reading {
		r.Data = c.take(uint64(len(c.buf)))
	} else {
		c.buf = append(c.buf, r.Data...)
	}
}

// ParseMessage is [Parse] for a message that a [Scanner] visits, without allocation.
func ParseMessage(body []byte) (m Message) {
	m.fields(&codec{buf: body, reading: true})
	return m
}

// Chunk holds schemas, channels and messages, compressed or not.
type Chunk struct {
	MessageStartTime, MessageEndTime, UncompressedSize uint64
	UncompressedCRC                                    uint32
	Compression                                        string
	Records                                            []byte `mcap:"long"`
}

// MessageIndex follows a chunk and lists one channel's messages in it, as pairs of
// 64-bit log time and offset.
type MessageIndex struct {
	ChannelID uint16
	Records   []byte
}

// ChunkIndex locates a chunk and its message indexes.
type ChunkIndex struct {
	MessageStartTime, MessageEndTime, ChunkStartOffset, ChunkLength uint64
	MessageIndexOffsets                                             map[uint16]uint64
	MessageIndexLength                                              uint64
	Compression                                                     string
	CompressedSize, UncompressedSize                                uint64
}

// Statistics counts what the file holds.
type Statistics struct {
	MessageCount                                             uint64
	SchemaCount                                              uint16
	ChannelCount, AttachmentCount, MetadataCount, ChunkCount uint32
	MessageStartTime, MessageEndTime                         uint64
	ChannelMessageCounts                                     map[uint16]uint64
}

// Metadata is a named set of keys and values.
type Metadata struct {
	Name     string
	Metadata map[string]string
}

// MetadataIndex locates a Metadata record.
type MetadataIndex struct {
	Offset, Length uint64
	Name           string
}

// SummaryOffset locates the summary's records of one kind.
type SummaryOffset struct {
	GroupOpcode             Opcode
	GroupStart, GroupLength uint64
}

// DataEnd separates the data from the summary.
type DataEnd struct {
	DataSectionCRC uint32
}
