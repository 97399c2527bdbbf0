// The driver API. Each function is defined against its declaration in NVIDIA's
// cuda.h, whose macros also choose the version of its symbol.
//
// The device is in exclusive mode: it has one context at a time.
#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include <atomic>
#include <cstring>
#include <map>
#include <memory>

#include "standin.h"
#include "stream.h"

using namespace standin;

struct CUfunc_st {};
struct CUmod_st {
    std::string ptx;
    CUfunc_st function;
};
struct CUstream_st : Stream {};
struct CUctx_st {
    std::atomic<CUresult> sticky{CUDA_SUCCESS};  // a fault, which every later call returns
    std::unique_ptr<CUmod_st> module;
    std::unique_ptr<CUstream_st> stream;

    void synchronize() {
        if (stream) stream->synchronize();
    }
};

namespace {

constexpr CUdevice theDevice = 7;  // a handle is not an ordinal

std::atomic<bool> initialised, occupied;
thread_local CUcontext current;

enum class Needs { nothing, init, context };

CUresult refuse(const char* call, CUresult code, const char* why) {
    violate(std::string(call) + ": " + why);
    return code;
}

CUresult enter(const char* call, Needs needs) {
    const Fault fault = pass(call);
    if (needs != Needs::nothing && !initialised) return refuse(call, CUDA_ERROR_NOT_INITIALIZED, "called before cuInit");
    if (needs == Needs::context && !current) return refuse(call, CUDA_ERROR_INVALID_CONTEXT, "this thread has no context");
    if (fault == Fault::stickyError && current) current->sticky = CUDA_ERROR_ILLEGAL_ADDRESS;
    if (needs == Needs::context && current->sticky) return current->sticky;
    return fault == Fault::none ? CUDA_SUCCESS : CUDA_ERROR_UNKNOWN;
}

#define ENTER(needs) \
    if (const CUresult code = enter(__func__, Needs::needs)) return code
#define REQUIRE(condition, code) \
    if (!(condition)) return refuse(__func__, CUDA_ERROR_##code, "needs " #condition)

bool isStream(CUstream stream) { return stream && stream == current->stream.get(); }
bool isKernel(CUfunction function) { return current->module && function == &current->module->function; }
void* address(CUdeviceptr pointer) { return reinterpret_cast<void*>(pointer); }

// enqueue skips the operation if the context has faulted by its turn.
void enqueue(std::function<void(CUcontext)> operation) {
    current->stream->push([operation, context = current] {
        if (!context->sticky) operation(context);
    });
}

// declaresKernel reports whether the PTX has the compiled kernel's name, parameters and launch bound.
bool declaresKernel(const std::string& ptx) {
    std::string entry = std::string(".visible .entry ") + kernel.name + "(";
    for (size_t i = 0; i < kernel.parameterBytes.size(); i++) {
        entry += std::string(i ? "," : "") + "\n\t.param .u" + std::to_string(8 * kernel.parameterBytes[i]) + " " + kernel.name + "_param_" + std::to_string(i);
    }
    return ptx.find(entry + "\n)\n.maxntid " + std::to_string(kernel.launchBound) + ", 1, 1") != ptx.npos;
}

void runKernel(CUcontext context, unsigned blocks, unsigned threads, const std::vector<uint64_t>& arguments) {
    const Fault fault = pass("kernel");
    count("blocks", blocks);
    rootError = fault == Fault::wrongRoots ? 1.01 : fault == Fault::nanRoots ? __builtin_nan("") : 1;
    if (fault == Fault::error || fault == Fault::stickyError) {
        context->sticky = CUDA_ERROR_LAUNCH_FAILED;
    } else if (const std::string failure = runGrid(blocks, threads, arguments.data()); !failure.empty()) {
        violate("kernel: " + failure);
        context->sticky = CUDA_ERROR_LAUNCH_FAILED;
    }
}

CUresult allocateIn(Space space, void** pointer, size_t bytes) {
    REQUIRE(pointer && bytes > 0, INVALID_VALUE);
    current->synchronize();
    if (bytes > size_t(setting("memory"))) return CUDA_ERROR_OUT_OF_MEMORY;
    *pointer = allocate(space, bytes);
    return *pointer ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

}  // namespace

CUresult cuInit(unsigned flags) {
    ENTER(nothing);
    REQUIRE(flags == 0, INVALID_VALUE);
    initialised = setting("devices") > 0;
    return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDriverGetVersion(int* version) {
    ENTER(nothing);
    *version = setting("version");
    return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult error, const char** text) {
    ENTER(nothing);
    static const std::map<CUresult, const char*> texts = {
        {CUDA_ERROR_OUT_OF_MEMORY, "out of memory"}, {CUDA_ERROR_NO_DEVICE, "no device"},
        {CUDA_ERROR_ILLEGAL_ADDRESS, "illegal address"}, {CUDA_ERROR_LAUNCH_FAILED, "launch failed"},
    };
    const auto found = texts.find(error);
    *text = found == texts.end() ? nullptr : found->second;
    return *text ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
    ENTER(init);
    REQUIRE(ordinal == 0, INVALID_DEVICE);
    *device = theDevice;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
    ENTER(init);
    REQUIRE(device == theDevice, INVALID_DEVICE);
    switch (attribute) {
        case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = setting("capability") / 10; break;
        case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: *value = setting("capability") % 10; break;
        case CU_DEVICE_ATTRIBUTE_UNIFIED_ADDRESSING: *value = setting("unified"); break;
        default: return refuse(__func__, CUDA_ERROR_INVALID_VALUE, "unknown attribute");
    }
    return CUDA_SUCCESS;
}

CUresult cuCtxCreate(CUcontext* context, unsigned flags, CUdevice device) {
    ENTER(init);
    REQUIRE(device == theDevice, INVALID_DEVICE);
    REQUIRE(flags == CU_CTX_SCHED_BLOCKING_SYNC, INVALID_VALUE);
    REQUIRE(!occupied.exchange(true), DEVICE_UNAVAILABLE);
    *context = current = new CUctx_st;
    count("contexts", 1);
    return CUDA_SUCCESS;
}

// Like any call it may return an earlier launch's error, but it does its work.
CUresult cuCtxDestroy(CUcontext context) {
    const CUresult code = enter(__func__, Needs::context);
    REQUIRE(context && context == current, INVALID_CONTEXT);
    context->synchronize();
    delete context;
    current = nullptr;
    deallocateAll();
    occupied = false;
    count("contexts", -1);
    return code;
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
    ENTER(context);
    const std::string ptx = static_cast<const char*>(image);
    REQUIRE(ptx.find("\n.version 7.8\n.target sm_53\n.address_size 64\n") != ptx.npos, INVALID_PTX);
    REQUIRE(!current->module, NOT_SUPPORTED);
    current->module.reset(*module = new CUmod_st{ptx, {}});
    return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
    ENTER(context);
    REQUIRE(module && module == current->module.get(), INVALID_HANDLE);
    REQUIRE(std::strcmp(name, kernel.name) == 0 && declaresKernel(module->ptx), NOT_FOUND);
    *function = &module->function;
    return CUDA_SUCCESS;
}

CUresult cuFuncGetAttribute(int* value, CUfunction_attribute attribute, CUfunction function) {
    ENTER(context);
    REQUIRE(isKernel(function), INVALID_HANDLE);
    REQUIRE(attribute == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK, INVALID_VALUE);
    *value = kernel.launchBound;
    return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
    ENTER(context);
    REQUIRE(flags == CU_STREAM_NON_BLOCKING && !current->stream, NOT_SUPPORTED);
    current->stream.reset(*stream = new CUstream_st);
    return CUDA_SUCCESS;
}

CUresult cuStreamQuery(CUstream stream) {
    ENTER(context);
    REQUIRE(isStream(stream), INVALID_HANDLE);
    return stream->idle() ? current->sticky.load() : CUDA_ERROR_NOT_READY;
}

CUresult cuMemAlloc(CUdeviceptr* pointer, size_t bytes) {
    ENTER(context);
    return allocateIn(Space::device, reinterpret_cast<void**>(pointer), bytes);
}

CUresult cuMemAllocHost(void** pointer, size_t bytes) {
    ENTER(context);
    return allocateIn(Space::pinned, pointer, bytes);
}

// A real driver only may wait for the stream before it frees, so here it must be idle.
CUresult cuMemFree(CUdeviceptr pointer) {
    ENTER(context);
    REQUIRE(current->stream->idle() && deallocate(Space::device, address(pointer)), INVALID_VALUE);
    return CUDA_SUCCESS;
}

CUresult cuMemFreeHost(void* pointer) {
    ENTER(context);
    REQUIRE(current->stream->idle() && deallocate(Space::pinned, pointer), INVALID_VALUE);
    return CUDA_SUCCESS;
}

// Copies need pinned memory: with any other they may block, and Go may move it.
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
    ENTER(context);
    REQUIRE(isStream(stream), INVALID_HANDLE);
    REQUIRE(inside(Space::device, address(to), bytes) && inside(Space::pinned, from, bytes), INVALID_VALUE);
    enqueue([=](CUcontext) { noteUpload(std::memcpy(address(to), from, bytes), bytes); });
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
    ENTER(context);
    REQUIRE(isStream(stream), INVALID_HANDLE);
    REQUIRE(inside(Space::pinned, to, bytes) && inside(Space::device, address(from), bytes), INVALID_VALUE);
    enqueue([=](CUcontext) { std::memcpy(to, address(from), bytes); });
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                        unsigned blockZ, unsigned dynamicBytes, CUstream stream, void** parameters, void** extra) {
    ENTER(context);
    REQUIRE(isKernel(function) && isStream(stream), INVALID_HANDLE);
    REQUIRE(gridX > 0 && gridX <= INT32_MAX && blockX > 0 && blockX <= kernel.launchBound && blockX <= maxThreads, INVALID_VALUE);
    REQUIRE(gridY == 1 && gridZ == 1 && blockY == 1 && blockZ == 1 && blockX % warpSize == 0, NOT_SUPPORTED);
    REQUIRE(sharedBytes() + dynamicBytes <= maxSharedBytes, INVALID_VALUE);
    REQUIRE(parameters && !extra, INVALID_VALUE);
    std::vector<uint64_t> arguments(kernel.parameterBytes.size());
    for (size_t i = 0; i < arguments.size(); i++) std::memcpy(&arguments[i], parameters[i], kernel.parameterBytes[i]);
    enqueue([=](CUcontext context) { runKernel(context, gridX, blockX, arguments); });
    return CUDA_SUCCESS;
}
