// The device's memory and, in the build with DETECT_RACES, a check of every access.
//
// The driver allocates and frees only while no kernel runs, so a running kernel
// reads the list of regions without a lock.
#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "standin.h"

extern "C" char __start_standin_shared[], __stop_standin_shared[];

namespace standin {
namespace {

constexpr int poison = 0xff;  // NaN as a double, and −1 as an int
constexpr size_t cellBytes = 4;

// Time is counted in epochs, which every barrier, block and launch ends.
using Epoch = uint64_t;
constexpr Epoch never = 0;
constexpr Epoch uploaded = ~Epoch(0);
Epoch epoch = 1, launchStart, blockStart;

// Cell remembers the last accesses to four bytes.
struct Cell {
    Epoch written, read;
    unsigned writer, reader;
};
constexpr unsigned manyReaders = maxThreads;

struct Region {
    Space space;
    char* start;
    size_t bytes;
    std::vector<Cell> cells;

    Region(Space space, char* start, size_t bytes) : space(space), start(start), bytes(bytes) {
#ifdef DETECT_RACES
        if (space != Space::pinned) cells.resize(bytes / cellBytes + 1);
#endif
    }

    bool holds(const void* address, size_t n) const {
        const size_t offset = uintptr_t(address) - uintptr_t(start);
        return offset <= bytes && n <= bytes - offset;
    }
    size_t cell(const void* address) const { return (static_cast<const char*>(address) - start) / cellBytes; }
};

// The first is the shared memory.
std::vector<Region> regions = {{Space::shared, __start_standin_shared, sharedBytes()}};
std::atomic<size_t> allocated;

Region* find(const void* address, size_t bytes) {
    for (Region& region : regions) {
        if (region.holds(address, bytes)) return &region;
    }
    return nullptr;
}

}  // namespace

void* allocate(Space space, size_t bytes) {
    void* start;
    if (posix_memalign(&start, 256, bytes) != 0) return nullptr;
    regions.emplace_back(space, static_cast<char*>(std::memset(start, poison, bytes)), bytes);
    allocated++;
    return start;
}

bool deallocate(Space space, void* address) {
    const auto region = std::find_if(regions.begin(), regions.end(), [&](const Region& r) { return r.start == address; });
    if (region == regions.end() || region->space != space) return false;
    std::free(address);
    regions.erase(region);
    allocated--;
    return true;
}

void deallocateAll() {
    while (regions.size() > 1) deallocate(regions.back().space, regions.back().start);
}

size_t allocations() { return allocated; }

size_t sharedBytes() { return uintptr_t(__stop_standin_shared) - uintptr_t(__start_standin_shared); }

bool inside(Space space, const void* address, size_t bytes) {
    const Region* region = find(address, bytes);
    return region && region->space == space;
}

void checkMemory(const void* address, size_t bytes) {
    if (!find(address, bytes)) trap("the %zu bytes at %p are in no allocation", bytes, address);
}

void noteUpload(const void* address, size_t bytes) {
    Region& region = *find(address, bytes);
    if (!region.cells.empty()) std::fill_n(&region.cells[region.cell(address)], bytes / cellBytes, Cell{uploaded, never, 0, 0});
}

void noteLaunch() { launchStart = ++epoch; }

void noteBlock() {
    blockStart = ++epoch;
    Region& shared = regions[0];
    std::memset(shared.start, poison, shared.bytes);
    std::fill(shared.cells.begin(), shared.cells.end(), Cell{});
}

void noteBarrier() { epoch++; }

#ifdef DETECT_RACES
namespace {

bool byAnotherBlock(Epoch when) { return when >= launchStart && when < blockStart; }

// checkAccess traps if two threads touch a cell, one of them writing, with no
// barrier between: whatever order they ran in here, a device might choose the
// other. It also traps on a read of what neither an upload nor this launch wrote.
void checkAccess(const void* address, size_t bytes, bool write) {
    Region* region = find(address, bytes);
    if (!region || region->cells.empty()) return;  // a thread's own variable, or the host's
    const unsigned thread = threadIdx.x;
    const size_t first = region->cell(address);
    for (size_t i = first; i < first + (bytes + cellBytes - 1) / cellBytes; i++) {
        Cell& cell = region->cells[i];
        if (cell.written == epoch && cell.writer != thread) trap("race: thread %u touches what thread %u wrote", thread, cell.writer);
        if (byAnotherBlock(cell.written) || (write && byAnotherBlock(cell.read))) trap("race: two blocks share memory");
        if (write) {
            if (cell.read == epoch && cell.reader != thread) trap("race: thread %u overwrites what another read", thread);
            cell.written = epoch;
            cell.writer = thread;
        } else {
            // The later cells of a structure may be padding.
            if (i == first && cell.written < launchStart) trap("thread %u reads memory that was not written", thread);
            cell.reader = cell.read == epoch && cell.reader != thread ? manyReaders : thread;
            cell.read = epoch;
        }
    }
}

}  // namespace

// The calls that -fsanitize=thread puts in the kernel.
extern "C" {
#define ACCESS_HOOKS(n)                                                         \
    void __tsan_read##n(void* address) { checkAccess(address, n, false); }      \
    void __tsan_write##n(void* address) { checkAccess(address, n, true); }
ACCESS_HOOKS(1) ACCESS_HOOKS(2) ACCESS_HOOKS(4) ACCESS_HOOKS(8) ACCESS_HOOKS(16)
void __tsan_read_range(void* address, size_t bytes) { checkAccess(address, bytes, false); }
void __tsan_write_range(void* address, size_t bytes) { checkAccess(address, bytes, true); }
void __tsan_init() {}
}
#endif

}  // namespace standin
