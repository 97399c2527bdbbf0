// Fibres: threads of execution that take turns on one thread of the system.
#pragma once
#include <cstddef>
#include <cstdint>

#if defined(__x86_64__)

// swapcontext makes a system call, which would be most of the stand-in's time.
extern "C" __attribute__((visibility("hidden"))) void standin_switch(void** save, void* load);
asm(R"(
    .pushsection .text
standin_switch:
    .irp register, rbp, rbx, r12, r13, r14, r15
    push %\register
    .endr
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    .irp register, r15, r14, r13, r12, rbx, rbp
    pop %\register
    .endr
    ret
    .popsection
)");

class Fibre {
public:
    // entry must not return.
    void prepare(char* stack, size_t bytes, void (*entry)()) {
        void** top = reinterpret_cast<void**>(stack + bytes);
        top[-1] = nullptr;  // entry's return address, which also aligns its frame
        top[-2] = reinterpret_cast<void*>(entry);
        pointer = top - 8;
    }
    void switchTo(Fibre& next) { standin_switch(&pointer, next.pointer); }

private:
    void* pointer;
};

#else
#include <ucontext.h>

class Fibre {
public:
    void prepare(char* stack, size_t bytes, void (*entry)()) {
        getcontext(&context);
        context.uc_stack = {stack, 0, bytes};
        makecontext(&context, entry, 0);
    }
    void switchTo(Fibre& next) { swapcontext(&context, &next.context); }

private:
    ucontext_t context;
};

#endif
