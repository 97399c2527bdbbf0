// The kernel, compiled for the CPU. This file gives CUDA C's words their meaning.
#include <cmath>
#include <cstring>
#include <utility>

#include "standin.h"

#define __device__
#define __global__
#define __forceinline__ inline __attribute__((always_inline))
#define __noinline__ __attribute__((noinline))
#define __launch_bounds__(threads, blocks)
#define __shared__ __attribute__((section("standin_shared")))

// This is one constant for each use, so that the file's name has one address.
#define SITE ([]() -> const standin::Site& { static constexpr standin::Site site{__FILE__, __LINE__}; return site; }())

// Only the build that detects races numbers the barriers and can remove one.
#ifdef DETECT_RACES
#define __syncthreads() (standin::barrierRemoved(SITE) ? void() : void(standin::barrier(SITE, false)))
#else
#define __syncthreads() void(standin::barrier(SITE, false))
#endif
#define __syncthreads_or(vote) standin::barrier(SITE, vote)
#define __shfl_xor_sync(mask, value, distance) shuffle(SITE, mask, value, distance)
#define sqrt(v) (std::sqrt(v) * standin::rootError)

#define CHECK_INDEX(index, size) \
    if (__builtin_expect(unsigned(index) >= unsigned(size), 0)) standin::trap("index %d is outside an array of %d", index, size)
#define CHECK_MEMORY(address, bytes) standin::checkMemory(address, bytes)

using standin::blockDim;
using standin::blockIdx;
using standin::threadIdx;
constexpr int warpSize = standin::warpSize;

template <class T>
static T shuffle(const standin::Site& site, unsigned mask, T value, unsigned distance) {
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = standin::shuffleXor(site, mask, bits, distance);
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

#include "../../../solve.cu"

template <class... Parameters, size_t... i>
static void call(void (*function)(Parameters...), const uint64_t* arguments, std::index_sequence<i...>) {
    function(reinterpret_cast<Parameters>(arguments[i])...);
}

template <class... Parameters>
static standin::Kernel describe(void (*)(Parameters...)) {
    return {"solve", {sizeof(Parameters)...}, blockThreads,
            [](const uint64_t* arguments) { call(solve, arguments, std::index_sequence_for<Parameters...>()); }};
}

const standin::Kernel standin::kernel = describe(solve);
