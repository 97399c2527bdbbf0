// A stream runs what is queued, in order, on a thread of its own, so a caller
// that does not wait for it sees unfinished work.
#pragma once
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

class Stream {
public:
    ~Stream() {
        push(nullptr);
        thread.join();
    }

    void push(std::function<void()> operation) {
        std::lock_guard lock(mutex);
        queue.push_back(std::move(operation));
        changed.notify_all();
    }

    bool idle() {
        std::lock_guard lock(mutex);
        return queue.empty();
    }

    void synchronize() {
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return queue.empty(); });
    }

private:
    void run() {
        std::unique_lock lock(mutex);
        for (;;) {
            changed.wait(lock, [&] { return !queue.empty(); });
            const std::function<void()> operation = queue.front();
            if (!operation) return;
            lock.unlock();
            operation();
            lock.lock();
            queue.pop_front();
            changed.notify_all();
        }
    }

    std::mutex mutex;
    std::condition_variable changed;
    std::deque<std::function<void()>> queue;
    std::thread thread{[this] { run(); }};
};
