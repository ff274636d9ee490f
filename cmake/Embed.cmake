# SPDX-License-Identifier: GPL-3.0-or-later
# cmake -DFILES=... -DOUTPUT=... -P Embed.cmake writes the source of page_files(), so that the
# program serves its web page wherever it is put.
set(entries "")
foreach(path IN LISTS FILES)
    get_filename_component(name ${path} NAME)
    file(READ ${path} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes ${bytes})
    string(APPEND entries "        { \"${name}\", \"${bytes}\" },\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"web/site/page_files.h\"

const std::map<std::string_view, std::string_view>& gr::hamnet70::app::web::page_files()
{
    static const std::map<std::string_view, std::string_view> files{
${entries}    };
    return files;
}
")
