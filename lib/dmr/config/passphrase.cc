// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/passphrase.h"

#include "common/text.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::dmr {
namespace {

bool is_placeholder(const std::string& passphrase)
{
    std::string word = to_lower(passphrase);
    std::erase_if(word,
                  [](char letter) { return letter == ' ' || letter == '-' || letter == '_'; });
    // From our example, from those of HBlink3, HBlink4 and MMDVMHost, and what people leave in.
    constexpr std::array whole{ "passw0rd",
                                "password",
                                "passphrase",
                                "secret",
                                "s3cr37w0rd",
                                "homebrew",
                                "example",
                                "default",
                                "todo",
                                "1234",
                                "123456",
                                "corenetworkkey",
                                "regionalnetworkkey",
                                "clubnetworkkey",
                                "remoteserverpassword",
                                "backuppassword",
                                "sharedobpsecret" };
    constexpr std::array beginnings{ "replacethis", "replaceme",  "changethis", "changeme",
                                     "yourpass",    "yoursecret", "placeholder" };
    return std::find(whole.begin(), whole.end(), word) != whole.end() ||
           std::any_of(beginnings.begin(), beginnings.end(),
                       [&](const char* beginning) { return word.starts_with(beginning); });
}

} // namespace

std::string read_passphrase(const JsonNode& node, std::vector<std::string>& warnings)
{
    std::string passphrase = node.text();
    if (passphrase.empty())
        node.fail("must not be empty");
    if (is_placeholder(passphrase))
        warnings.push_back(node.path() + " is a placeholder, which anyone can guess");
    return passphrase;
}

} // namespace gr::hamnet70::dmr
