// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/block_logs.h"

#include <cstdlib>
#include <gnuradio/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace gr::hamnet70::app {

void send_block_logs_to_stderr()
{
    gr::logging& logging = gr::logging::singleton();
    const auto console = std::make_shared<spdlog::sinks::stderr_sink_mt>();
    console->set_pattern(gr::logging::default_pattern);
    std::static_pointer_cast<spdlog::sinks::dist_sink_mt>(logging.default_backend())
        ->set_sinks({ console });
    if (std::getenv("GR_CONF_LOG_LOG_LEVEL") == nullptr)
        logging.set_default_level(spdlog::level::info);
}

} // namespace gr::hamnet70::app
