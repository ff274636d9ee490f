// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"
#include "service/mailbox.h"

#include <functional>
#include <future>
#include <sys/eventfd.h>

namespace gr::hamnet70::app {

/// A thread for a poll loop that is tuned too finely to share the service's.
class Worker
{
public:
    using Change = std::function<void()>;

    /// The loop waits for descriptor() among its own, and calls take_changes() when that is ready.
    explicit Worker(const std::function<void(Worker&)>& loop)
        : d_result(std::async(std::launch::async, loop, std::ref(*this)))
    {
    }

    ~Worker() { stop(); }

    int descriptor() const { return d_wake.get(); }

    /// False once the loop is to end.
    bool take_changes()
    {
        eventfd_t ignored = 0;
        ::eventfd_read(descriptor(), &ignored);
        for (const Change& change : d_changes.take())
            change();
        return !d_stopping;
    }

    void post(Change change)
    {
        d_changes.post(std::move(change));
        ::eventfd_write(descriptor(), 1);
    }

    void stop()
    {
        d_stopping = true;
        ::eventfd_write(descriptor(), 1);
    }

    /// Throws what has ended the loop, if that was an exception.
    bool has_ended()
    {
        if (d_result.valid() &&
            d_result.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
            d_result.get();
        return !d_result.valid();
    }

private:
    static io::FileDescriptor make_event()
    {
        io::FileDescriptor event(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
        if (!event)
            io::throw_errno("cannot start a thread");
        return event;
    }

    const io::FileDescriptor d_wake = make_event();
    Mailbox<Change> d_changes{ 64 };
    std::atomic<bool> d_stopping = false;
    std::future<void> d_result; ///< last, as its destructor waits for the thread
};

} // namespace gr::hamnet70::app
