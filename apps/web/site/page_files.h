// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <string_view>

namespace gr::hamnet70::app::web {

/// The files of apps/web/page and the graph library, by name. cmake/Embed.cmake writes the source.
const std::map<std::string_view, std::string_view>& page_files();

} // namespace gr::hamnet70::app::web
