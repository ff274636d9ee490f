// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <functional>
#include <sys/eventfd.h>
#include <thread>

namespace gr::hamnet70 {

/// A block's thread that waits in poll().
class SocketThread
{
public:
    ~SocketThread() { stop(); }

    /// `serve` must return when the descriptor that it is given becomes readable.
    void start(const std::function<void(int stop_signal)>& serve)
    {
        stop();
        d_stop = io::FileDescriptor(eventfd(0, EFD_CLOEXEC));
        if (!d_stop)
            io::throw_errno("cannot start a thread");
        d_thread = std::thread(serve, d_stop.get());
    }

    void stop()
    {
        if (d_thread.joinable()) {
            eventfd_write(d_stop.get(), 1);
            d_thread.join();
        }
    }

private:
    io::FileDescriptor d_stop;
    std::thread d_thread;
};

} // namespace gr::hamnet70
