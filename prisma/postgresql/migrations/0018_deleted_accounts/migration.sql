CREATE INDEX "User_deletedEmail_idx" ON "User"("deletedEmail");
