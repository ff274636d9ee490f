// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/link.h"

namespace gr::hamnet70::dmr {

Link::Link(LinkConfig config, Log log, Callbacks callbacks)
    : d_config(std::move(config)), d_log(std::move(log)), d_callbacks(std::move(callbacks))
{
}

std::string_view Link::state_name() const
{
    constexpr std::array names{ "connecting", "connected", "disconnected", "failed" };
    return names[static_cast<size_t>(d_state)];
}

void Link::set_state(LinkState state, const std::string& problem, Time now)
{
    if (state == d_state && problem == d_problem)
        return;
    d_state = state;
    d_problem = problem;
    d_log(problem.empty() || problem == closing ? LogLevel::info : LogLevel::warning,
          "Link {} '{}' to {} port {} {}{}{}", d_config.kind_name(), d_config.name, d_config.host,
          d_config.port, state_name(), problem.empty() ? "" : ": ", problem);
    d_callbacks.on_state(now);
}

} // namespace gr::hamnet70::dmr
