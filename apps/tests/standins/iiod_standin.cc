// SPDX-License-Identifier: GPL-3.0-or-later
// A Pluto's iiod, for the real libiio to talk to. It takes the settings of standin.h as NAME=VALUE,
// listens on loopback, and prints its URI.
#include "pluto_model.h"

#include <boost/asio/ip/tcp.hpp>
#include <cstdio>
#include <sstream>

namespace gr::hamnet70::standin {
namespace {

using boost::asio::ip::tcp;

// libiio validates the description, and complains if it has no rules to do that by.
constexpr const char* description_head =
    R"(<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE context [<!ELEMENT context ANY><!ELEMENT context-attribute EMPTY><!ELEMENT device ANY>
<!ELEMENT channel ANY><!ELEMENT attribute EMPTY><!ELEMENT scan-element EMPTY>
<!ELEMENT debug-attribute EMPTY><!ATTLIST context name CDATA #REQUIRED>
<!ATTLIST context-attribute name CDATA #REQUIRED value CDATA #REQUIRED>
<!ATTLIST device id CDATA #REQUIRED name CDATA #IMPLIED>
<!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED><!ATTLIST attribute name CDATA #REQUIRED>
<!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>
<!ATTLIST debug-attribute name CDATA #REQUIRED>]><context name="local">)"
    R"(<context-attribute name="hw_model" value="PlutoSDR model"/>)"
    R"(<context-attribute name="fw_version" value="v0.38"/>)";

std::string describe(const PlutoModel::Attributes& attributes)
{
    std::map<std::string, std::map<std::pair<std::string, std::string>, std::string>> devices;
    for (const auto& entry : attributes) {
        std::string device, direction, channel, name;
        std::istringstream(entry.first) >> device >> direction >> channel >> name;
        if (direction != "DEBUG")
            devices[device][{ channel, direction == "INPUT" ? "input" : "output" }] +=
                fmt::format(R"(<attribute name="{}"/>)", name);
    }
    std::string xml = description_head;
    for (const auto& [device, channels] : devices) {
        xml += fmt::format(R"(<device id="{0}" name="{0}">)", device);
        for (const auto& [channel, content] : channels) {
            xml += fmt::format(R"(<channel id="{}" type="{}">)", channel.first, channel.second);
            if (device.starts_with("cf-"))
                xml += fmt::format(R"(<scan-element index="{}" format="le:S{}/16&gt;&gt;0"/>)",
                                   channel.first.back(), device == PlutoModel::receiver ? 12 : 16);
            xml += content + "</channel>";
        }
        xml += R"(<debug-attribute name="direct_reg_access"/></device>)";
    }
    return xml + "</context>";
}

/// One connection. libiio opens a further one for each stream.
class Session
{
public:
    Session(PlutoModel& pluto, tcp::socket socket) : d_pluto(pluto), d_peer(std::move(socket))
    {
        d_peer.socket().set_option(tcp::no_delay(true));
        d_peer.unsetf(std::ios::unitbuf);
    }

    void run()
    {
        for (std::string line; std::getline(d_peer, line) && !line.starts_with("EXIT");) {
            std::istringstream words(line);
            d_words.assign(std::istream_iterator<std::string>(words), {});
            if (!d_words.empty())
                obey(d_words[0]);
            d_peer.flush();
        }
        if (d_receives)
            d_pluto.open_receiver(0);
    }

private:
    void obey(const std::string& command)
    {
        if (command == "PRINT") {
            send_text(describe(d_pluto.attributes()));
        } else if (command == "VERSION") {
            d_peer << "0.24.model  \n";
        } else if (command == "READ") {
            const auto attributes = d_pluto.attributes();
            const auto found = attributes.find(attribute_name(d_words.size()));
            if (found == attributes.end())
                d_peer << -ENOENT << '\n';
            else
                send_text(found->second);
        } else if (command == "WRITE") {
            std::string text(std::stoul(d_words.back()), '\0');
            d_peer.read(text.data(), static_cast<long>(text.size()));
            const int error = d_pluto.write(attribute_name(d_words.size() - 1), text.c_str());
            d_peer << (error < 0 ? error : static_cast<int>(text.size())) << '\n';
        } else if (command == "READBUF") {
            const std::vector<int16_t> block = d_pluto.read_block();
            d_peer << 2 * block.size() << "\n00000003\n";
            d_peer.write(reinterpret_cast<const char*>(block.data()), 2 * std::ssize(block));
        } else if (command == "WRITEBUF") {
            std::vector<int16_t> block(std::stoul(d_words.back()) / 2);
            d_peer << "0\n" << std::flush;
            if (d_peer.read(reinterpret_cast<char*>(block.data()), 2 * std::ssize(block)))
                d_pluto.play_block(block);
            d_peer << 2 * block.size() << '\n';
        } else {
            d_peer << (set_up(command) ? 0 : -EINVAL) << '\n';
        }
    }

    bool set_up(const std::string& command)
    {
        if (command == "SET")
            d_pluto.set_blocks(d_words.at(1), std::stoul(d_words.back()));
        if ((command == "OPEN" || command == "CLOSE") && d_words.at(1) == PlutoModel::receiver) {
            d_receives = command == "OPEN";
            d_pluto.open_receiver(d_receives ? std::stoul(d_words.at(2)) : 0);
        }
        return command == "SET" || command == "OPEN" || command == "CLOSE" || command == "TIMEOUT";
    }

    std::string attribute_name(size_t end) const
    {
        std::string name = d_words.at(1);
        for (size_t i = 2; i < end; i++)
            name += " " + d_words[i];
        return name;
    }

    void send_text(const std::string& text) { d_peer << text.size() << '\n' << text << '\n'; }

    PlutoModel& d_pluto;
    tcp::iostream d_peer;
    std::vector<std::string> d_words;
    bool d_receives = false;
};

/// The radio is unplugged when its channel goes.
template <typename Work>
void run_in_background(Work work)
{
    std::thread([work = std::move(work)]() mutable {
        try {
            work();
        } catch (const std::runtime_error&) {
            std::_Exit(0);
        }
    }).detach();
}

} // namespace
} // namespace gr::hamnet70::standin

int main(int count, char** words)
{
    using namespace gr::hamnet70::standin;
    PlutoModel pluto([&](const std::string& name, const char* otherwise) {
        for (const std::string_view word : std::span(words, count))
            if (word.starts_with(name + "="))
                return std::string(word.substr(name.size() + 1));
        return std::string(otherwise);
    });
    boost::asio::io_context context;
    tcp::acceptor acceptor(context, { boost::asio::ip::address_v4::loopback(), 0 });
    fmt::print("ip:127.0.0.1:{}\n", acceptor.local_endpoint().port());
    std::fflush(stdout);
    run_in_background([&] { pluto.listen(); });
    for (;;)
        run_in_background(
            [&, socket = acceptor.accept()]() mutable { Session(pluto, std::move(socket)).run(); });
}
