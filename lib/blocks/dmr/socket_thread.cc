// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dmr/socket_thread.h"

#include "io/net/homebrew_sockets.h"

#include <mutex>
#include <set>
#include <sys/eventfd.h>

namespace gr::hamnet70 {
namespace {

constexpr Duration longest_lock = seconds(3);

struct StoppedThreads {
    std::mutex mutex;
    std::set<SocketThread*> all;
};

/// Never freed, as a block may outlive the statics.
StoppedThreads& stopped_threads()
{
    static auto* const stopped = new StoppedThreads;
    return *stopped;
}

void forget_stopped(SocketThread* thread)
{
    const std::lock_guard lock(stopped_threads().mutex);
    stopped_threads().all.erase(thread);
}

} // namespace

SocketThread::SocketThread(std::function<void()> say_goodbye)
    : d_say_goodbye(std::move(say_goodbye))
{
}

SocketThread::~SocketThread()
{
    forget_stopped(this);
    finish();
}

void SocketThread::start(const std::function<void(int stop_signal)>& serve)
{
    forget_stopped(this);
    launch(serve);
    d_owes_goodbye = true;
}

void SocketThread::stop()
{
    launch([this](int stop_signal) {
        std::array polled{ pollfd{ stop_signal, POLLIN, 0 } };
        const Time deadline = Clock::now() + longest_lock;
        while (polled[0].revents == 0 && Clock::now() < deadline)
            io::poll_until(polled, deadline);
        if (polled[0].revents == 0 && d_owes_goodbye.exchange(false))
            d_say_goodbye();
    });
    // Python often ends without destroying its blocks.
    [[maybe_unused]] static const int registered = std::atexit([] {
        const std::lock_guard lock(stopped_threads().mutex);
        for (SocketThread* thread : stopped_threads().all)
            thread->finish();
    });
    const std::lock_guard lock(stopped_threads().mutex);
    stopped_threads().all.insert(this);
}

void SocketThread::launch(const std::function<void(int stop_signal)>& job)
{
    join();
    d_stop = io::FileDescriptor(eventfd(0, EFD_CLOEXEC));
    if (!d_stop)
        io::throw_errno("cannot start a thread");
    d_thread = std::thread(job, d_stop.get());
}

void SocketThread::join()
{
    if (d_thread.joinable()) {
        eventfd_write(d_stop.get(), 1);
        d_thread.join();
    }
}

void SocketThread::finish()
{
    join();
    if (d_owes_goodbye.exchange(false))
        d_say_goodbye();
}

} // namespace gr::hamnet70
