// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "service/listener.h"

#include <functional>
#include <memory>
#include <vector>

namespace gr::hamnet70::app::web {

struct HttpRequest {
    std::string target;
    bool accepts_gzip = false;
    std::string if_none_match;
};

struct FeedPiece {
    std::string bytes;
    Duration pause{}; ///< until the next is asked for, from when this one has been written
};

struct HttpReply {
    unsigned status = 200;
    std::string type = "text/plain; charset=utf-8";
    std::string body;
    bool gzipped = false;
    std::string etag;
    /// Makes a body without end, in place of `body`. A slow reader is asked for less often, so
    /// nothing queues up.
    std::function<FeedPiece()> feed;
};

/// Answers GET and HEAD from a thread of its own, in which both callbacks run. Requests,
/// connections and the time that either may take are bounded.
class HttpServer
{
public:
    struct Callbacks {
        std::function<HttpReply(const HttpRequest&)> answer;
        std::function<void()> tick; ///< twice a second
    };

    HttpServer(Listener listener, Callbacks callbacks);
    ~HttpServer();

private:
    class Connection;
    class Loop;
    std::unique_ptr<Loop> d_loop;
};

} // namespace gr::hamnet70::app::web
