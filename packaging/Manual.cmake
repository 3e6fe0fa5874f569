# Writes the man page. Its commands come from the program's own --help, so the two cannot disagree.
#
#     cmake -DPROGRAM=<cardvm> -DVERSION=<version> -DOUTPUT=<cardvm.1> -P Manual.cmake

function(read_help variable)
    execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
    set(${variable} "${text}" PARENT_SCOPE)
endfunction()

function(escape_for_roff variable)
    string(REPLACE "\\" "\\e" text "${${variable}}")
    string(REPLACE "-" "\\-" text "${text}")
    string(REPLACE "'" "\\(aq" text "${text}")
    string(REGEX REPLACE "\n( *)[.]" "\n\\1\\\\&." text "${text}")
    set(${variable} "${text}" PARENT_SCOPE)
endfunction()

function(describe_command name variable)
    read_help(help ${name})
    escape_for_roff(help)
    if(NOT help MATCHES "^Usage: ([^\n]*)\n\n(.*)\n\nOptions:(.*)\n\nExamples:(.*)\n$")
        message(FATAL_ERROR "cardvm ${name} --help: expected a usage line, a description, options and examples")
    endif()
    set(usage "${CMAKE_MATCH_1}")
    set(description "${CMAKE_MATCH_2}")
    set(options "${CMAKE_MATCH_3}")
    set(examples "${CMAKE_MATCH_4}")

    string(REGEX REPLACE "\n\n+" "\n.PP\n" description "${description}")
    string(REGEX REPLACE "\n  ([^ ]+( [^ ]+)?)  +" "\n.TP\n.B \\1\n" options "${options}")
    string(REPLACE "\n  " "\n" examples "${examples}")
    set(${variable} ".SS ${usage}\n${description}${options}\n.PP\nExamples:\n.RS\n.EX${examples}\n.EE\n.RE" PARENT_SCOPE)
endfunction()

read_help(overview)
string(REGEX MATCH "\nCommands:(\n  [^\n]+)+" table "${overview}")
string(REGEX MATCHALL "\n  [a-z]+" names "${table}")
list(TRANSFORM names STRIP)

set(COMMANDS "")
foreach(name IN LISTS names)
    describe_command(${name} section)
    string(APPEND COMMANDS "${section}\n")
endforeach()
string(STRIP "${COMMANDS}" COMMANDS)

configure_file(${CMAKE_CURRENT_LIST_DIR}/cardvm.1.in ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
