// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "io/file/file_descriptor.h"

#include <optional>
#include <vector>

namespace gr::hamnet70::io {

/// A guardian's own waits are shorter; this is for a name server or a driver that hangs.
inline constexpr Duration guardian_patience = seconds(15);
/// Where a guardian finds its end of the Lifeline.
inline constexpr int guardian_lifeline_fd = STDERR_FILENO + 1;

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
/// It runs the program of lib/guardian, because the mere fork of a process with threads may not
/// call drivers. It has none of our descriptors, and ignores the signals that ask a program to
/// stop.
class Guardian
{
public:
    /// The first word is the name that `ps` shows, and says what is guarded. Throws
    /// std::runtime_error if the program is missing.
    explicit Guardian(std::vector<std::string> command);
    /// Hangs up, and waits for the child to finish.
    ~Guardian();

    const Lifeline& lifeline() const { return d_lifeline; }

private:
    Lifeline d_lifeline;
    pid_t d_child = -1;
};

} // namespace gr::hamnet70::io
