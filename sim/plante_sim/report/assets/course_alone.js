"use strict";

finishWith([drawCourse()]);
