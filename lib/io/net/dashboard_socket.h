// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/common/log.h"
#include "dmr/config/dashboard_config.h"
#include "io/file/file_descriptor.h"

#include <cstdint>
#include <poll.h>

namespace gr::hamnet70::io {

/// The connection to HBlink4's dashboard: messages both ways, each behind its length in four bytes.
///
/// It never blocks. A reader that falls far behind is hung up on and called again, because a
/// dashboard that has missed events shows nonsense until it starts afresh.
class DashboardSocket
{
public:
    DashboardSocket(dmr::DashboardConfig config, dmr::Log log);

    bool is_connected() const { return d_is_connected; }
    void send(std::string_view message);
    void flush();

    pollfd poll_entry() const;
    Time next_deadline() const { return d_deadline; }
    /// True if the dashboard should now be told the whole state.
    bool serve(const pollfd& polled, Time now);

    /// How often a reader fell too far behind.
    uint64_t overflows() const { return d_overflows; }

private:
    void call(Time now);
    void finish_call(Time now);
    void fail_call(int error, Time now);
    void read();
    void hang_up(std::string_view reason);

    const dmr::DashboardConfig d_config;
    const dmr::Log d_log;
    FileDescriptor d_socket;
    size_t d_address = 0; ///< which of the TCP addresses is being called
    Time d_deadline;
    bool d_is_connected = false;
    bool d_wants_state = false;
    bool d_has_logged_absence = false;
    std::string d_incoming;
    std::string d_outgoing;
    size_t d_sent = 0; ///< of d_outgoing
    uint64_t d_overflows = 0;
};

} // namespace gr::hamnet70::io
