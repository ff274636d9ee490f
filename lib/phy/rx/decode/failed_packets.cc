// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/failed_packets.h"

namespace gr::hamnet70::phy {

Llrs FailedPackets::take(const Header& header, const LdpcCode& code, double now_symbols)
{
    while (!d_entries.empty() && now_symbols - d_entries.front().time_symbols > max_age_symbols)
        d_entries.pop_front();
    const auto found = std::find_if(d_entries.begin(), d_entries.end(), [&](const Entry& entry) {
        return entry.frame_bytes == header.frame_bytes && entry.tag == header.tag &&
               entry.graph == &code.graph();
    });
    if (found == d_entries.end())
        return {};
    Llrs word = std::move(found->word);
    d_entries.erase(found);
    return word;
}

void FailedPackets::keep(const Header& header, const LdpcCode& code, double now_symbols, Llrs word)
{
    if (d_entries.size() == capacity)
        d_entries.pop_front();
    d_entries.push_back(
        { header.frame_bytes, header.tag, &code.graph(), now_symbols, std::move(word) });
}

} // namespace gr::hamnet70::phy
