// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/block_log.h"

#include "common/text.h"
#include "service/output.h"

#include <gnuradio/logger.h>
#include <spdlog/sinks/base_sink.h>

namespace gr::hamnet70::app {
namespace {

class BlockLog final : public spdlog::sinks::base_sink<std::mutex>
{
public:
    std::string failure()
    {
        const std::lock_guard lock(mutex_);
        return d_failure;
    }

    Mailbox<std::pair<Time, std::string>> events{ 256 };

private:
    void sink_it_(const spdlog::details::log_msg& message) override
    {
        constexpr size_t max_event_bytes = 300;
        spdlog::memory_buf_t line;
        formatter_->format(message, line);
        log_line(trim({ line.data(), line.size() }));
        const std::string_view text(message.payload.data(), message.payload.size());
        if (message.level >= spdlog::level::info)
            events.post({ Clock::now(), printable(text.substr(0, max_event_bytes)) });
        if (message.logger_name == "thread_body_wrapper" && d_failure.empty())
            d_failure = printable(text);
    }
    void flush_() override {}

    std::string d_failure;
};

const std::shared_ptr<BlockLog>& block_log()
{
    static const auto sink = std::make_shared<BlockLog>();
    return sink;
}

} // namespace

void take_over_block_log()
{
    gr::logging& logging = gr::logging::singleton();
    block_log()->set_pattern(gr::logging::default_pattern);
    std::static_pointer_cast<spdlog::sinks::dist_sink_mt>(logging.default_backend())
        ->set_sinks({ block_log() });
    if (std::getenv("GR_CONF_LOG_LOG_LEVEL") == nullptr)
        logging.set_default_level(spdlog::level::info);
}

Mailbox<std::pair<Time, std::string>>& block_events() { return block_log()->events; }

std::string block_failure() { return block_log()->failure(); }

} // namespace gr::hamnet70::app
