// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "io/air/air_protocol.h"
#include "io/file/file_descriptor.h"

namespace gr::hamnet70::io {

/// A station's connection to a simulated channel. One thread may send while another receives.
/// Once the channel has gone, every call throws std::runtime_error.
class AirConnection
{
public:
    /// Waits a few seconds for a channel that is still starting.
    explicit AirConnection(std::string path);

    double sample_rate_hz() const { return d_sample_rate_hz; }

    void send(AirMessage::Type type, double value = 0, phy::SampleView samples = {}) const;
    /// In as many messages as it takes.
    void send(AirMessage::Type type, phy::SampleView samples) const;

    /// Nothing if the time passes first.
    std::optional<AirMessage> receive(Duration timeout);

    /// Makes the calls of other threads fail, now and from now on.
    void hang_up() const;

private:
    void send_datagram(ByteView datagram) const;
    [[noreturn]] void throw_gone() const;

    std::string d_path;
    FileDescriptor d_socket;
    double d_sample_rate_hz = 0;
    Bytes d_buffer = Bytes(AirMessage::max_bytes + 1);
};

} // namespace gr::hamnet70::io
