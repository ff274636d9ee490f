// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "io/file/file_descriptor.h"

#include <functional>
#include <optional>

namespace gr::hamnet70::io {

/// One end of the connection between a program and its guardian. It keeps messages whole.
class Lifeline
{
public:
    explicit Lifeline(FileDescriptor socket = FileDescriptor()) : d_socket(std::move(socket)) {}

    /// A message to an end that has gone is lost.
    void send(std::string_view message) const;
    /// Whether a message comes, or the other end goes, within the time.
    bool wait(Duration timeout) const;
    /// Waits for a message. Nothing once the other end has gone.
    std::optional<std::string> receive() const;
    void hang_up() const;

private:
    FileDescriptor d_socket;
};

/// A child process that outlives a crash or a SIGKILL of ours, to leave hardware in a safe state.
/// It has none of our descriptors, and ignores the signals that ask a program to stop.
class Guardian
{
public:
    /// The child, which `ps` shows under the name, runs the function and ends.
    Guardian(const char* name, const std::function<void(const Lifeline&)>& guard);
    /// Hangs up, and waits for the child to finish.
    ~Guardian();

    const Lifeline& lifeline() const { return d_lifeline; }

private:
    Lifeline d_lifeline;
    pid_t d_child = -1;
};

} // namespace gr::hamnet70::io
