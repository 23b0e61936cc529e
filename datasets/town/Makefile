include ../../config/tim-vs.mk
