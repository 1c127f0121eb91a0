ravel_layer(storage
  SOURCES event_order.cpp iflat_storage.cpp memory_image.cpp power_storage.cpp propagating_storage.cpp
          propagating_views.cpp store_buffers.cpp x86_cc.cpp
  USES ravel_core)
