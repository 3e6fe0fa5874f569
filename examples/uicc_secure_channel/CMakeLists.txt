cardvm_add_applet(locker locker.cpp)
