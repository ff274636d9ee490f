// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <atomic>
#include <functional>
#include <thread>

namespace gr::hamnet70 {

/// A block's thread that waits in poll(), and whose logins outlast lock() and unlock().
///
/// A block cannot tell those from the end of its flowgraph, since both call stop(). So it says
/// goodbye only when it has stayed stopped for three seconds, or when it or the process ends.
class SocketThread
{
public:
    explicit SocketThread(std::function<void()> say_goodbye);
    ~SocketThread();

    /// `serve` must return when the descriptor that it is given becomes readable.
    void start(const std::function<void(int stop_signal)>& serve);
    void stop();

private:
    void launch(const std::function<void(int stop_signal)>& job);
    void join();
    void finish();

    const std::function<void()> d_say_goodbye;
    std::atomic<bool> d_owes_goodbye = false;
    io::FileDescriptor d_stop;
    std::thread d_thread;
};

} // namespace gr::hamnet70
