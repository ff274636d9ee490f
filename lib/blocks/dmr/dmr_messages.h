// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "dmr/common/log.h"
#include "dmr/config/policy.h"

#include <gnuradio/logger.h>

// What the DMR blocks share.

namespace gr::hamnet70 {

/// Marks the PDUs that come from a link or are meant for one.
inline constexpr const char* link_key = "connection_name";

Metadata repeater_event(const char* event, dmr::RepeaterId id);

/// A key that would have its default is left out, such as that of a slot with all talkgroups.
Metadata policy_event(dmr::RepeaterId id, const dmr::Policy& policy);
/// Nothing if a key has a wrong type or value.
std::optional<dmr::Policy> parse_policy(const Metadata& meta);

inline dmr::Log log_to(gr::logger& logger, dmr::LogLevel level)
{
    return { level, [&logger](dmr::LogLevel of_line, const std::string& text) {
                constexpr std::array levels{ spdlog::level::debug, spdlog::level::info,
                                             spdlog::level::warn, spdlog::level::err };
                logger.d_logger->log(levels[static_cast<size_t>(of_line)],
                                     spdlog::string_view_t(text));
            } };
}

} // namespace gr::hamnet70
